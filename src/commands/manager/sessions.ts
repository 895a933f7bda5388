import { type Shown, TcdCommand } from '../../cli/command.js'
import { applicationFlags } from '../../cli/flags.js'
import { count } from '../../support/text.js'
import { table } from '../../report/format.js'
import { perServer } from '../../report/servers.js'
import type { Run } from '../../settings/run.js'

export default class Sessions extends TcdCommand<typeof Sessions> {
  static override summary = "Count the application's sessions by idle time."
  static override examples = ['tcd manager sessions --path /shop']
  static override flags = applicationFlags
  static override hiddenAliases = ['sessions']

  protected async execute(run: Run): Promise<Shown> {
    const { sessions } = await import('../../tasks/manager/sessions.js')
    return perServer(await sessions(run), ({ sessions: total, timeoutMinutes, idle }) => [
      `${count(total, 'session')}, ending after ${timeoutMinutes} idle minutes`,
      ...table(
        ['IDLE MINUTES', 'SESSIONS'],
        idle.map((row) => [row.minutes, row.sessions]),
      ),
    ])
  }
}
