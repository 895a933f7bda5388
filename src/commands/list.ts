import { type Shown, TcdCommand } from '../cli/command.js'
import { serverFlags } from '../cli/flags.js'
import { table } from '../report/format.js'
import { perServer } from '../report/servers.js'
import type { Run } from '../settings/run.js'

export default class List extends TcdCommand<typeof List> {
  static override summary = 'List the applications on the server.'
  static override examples = ['tcd list', 'tcd list --json']
  static override flags = serverFlags

  protected async execute(run: Run): Promise<Shown> {
    const { list } = await import('../tasks/manager/ask.js')
    return perServer(await list(run), ({ applications }) =>
      table(
        ['PATH', 'VERSION', 'STATE', 'SESSIONS', 'DOCBASE'],
        applications.map((each) => [
          each.path,
          each.version,
          each.running ? 'running' : 'stopped',
          each.sessions,
          each.docBase,
        ]),
      ),
    )
  }
}
