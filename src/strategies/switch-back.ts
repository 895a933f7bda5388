import { displayName } from '../manager/manager.js'
import type { Found } from '../release/server.js'
import type { Outcome } from '../release/verdict.js'
import type { Version } from '../release/versions.js'
import { asTcdError, hasCode } from '../support/errors.js'
import type { Plan } from './plan.js'

/** Hands the visitors back to the version below the newest. */
export function planSwitchBack({ url, server, before }: Found, newest: Version, previous: Version): Plan {
  const { manager } = server
  const { id, commit } = previous.witness ?? {}

  const query = { path: previous.path, version: previous.version, ...server.helper?.query('start') }

  const apply = async (): Promise<Outcome> => {
    try {
      if (!previous.running) await manager.call({ command: 'start', kind: 'write', query })
    } catch (thrown) {
      if (hasCode(thrown, 'manager-refused')) return { state: 'failed', reason: thrown.message }
      return { state: 'untouched', error: asTcdError(thrown) }
    }
    server.events.step(`Switching to ${displayName(previous)}`)
    // Stopping first leaves a way back, should the previous version no longer work.
    return manager.control('stop', newest).then(
      () => ({ state: 'started' }),
      (thrown: unknown) => ({ state: 'unknown', error: asTcdError(thrown) }),
    )
  }

  return {
    kind: 'rollback',
    url,
    target: server,
    expected: server.expect(before, previous.version, { id, commit, isOnServer: true }),
    steps: [`switch to ${displayName(previous)}`, `remove ${displayName(newest)}`],
    apply,
    confirm: async () => {
      await manager.control('undeploy', newest)
      server.noteInHistory((history) => history.forget(newest.version))
    },
    recover: async () => {
      if (!newest.running) return undefined
      await manager.control('start', newest)
      return `${displayName(newest)} was started again`
    },
    undo: () => Promise.resolve('it stays rolled back'),
  }
}
