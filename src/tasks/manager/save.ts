import { decodeFormValue, readVm } from '../../manager/vm.js'
import type { Manager } from '../../manager/manager.js'
import type { Run } from '../../settings/run.js'
import { TcdError } from '../../support/errors.js'
import { type Answers, ask } from './ask.js'

export const save = (run: Run, path?: string): Answers<{ message: string }> =>
  ask(run, async (manager) => {
    const { message } = await manager.call({ command: 'save', kind: 'write', query: { path }, signal: run.signal })
    const obstacle = (await pathsOfOldWitnesses(manager)).find((each) => !path || each === path)
    if (obstacle === undefined) return { message }
    throw new TcdError(
      'manager-refused',
      `the Manager says OK, but StoreConfig cannot save ${obstacle}, whose WAR tcd 1.0 built`,
      'deploy that application again, and then save',
    )
  })

/** Their witness is a listener of the Context, over which StoreConfig gives up without a word. */
async function pathsOfOldWitnesses(manager: Manager): Promise<string[]> {
  const vm = await readVm(manager)
  return [...(typeof vm === 'string' ? [] : vm.properties)]
    .filter(([key, report]) => key.startsWith('tcd.witness/') && !report.includes('&allowsSave='))
    .map(([key]) => decodeFormValue(key.split('/')[3]) || '/')
}
