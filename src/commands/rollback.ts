import { type Shown, TcdCommand } from '../cli/command.js'
import { applicationFlags, releaseFlags } from '../cli/flags.js'
import { releaseLines } from '../report/servers.js'
import type { Run } from '../settings/run.js'

export default class Rollback extends TcdCommand<typeof Rollback> {
  static override summary = 'Return to the previous release.'
  static override description =
    'The server decides how: to an older version that still runs, or else to the release that it kept.'
  static override examples = ['tcd rollback', 'tcd rollback --env production --health /ping']
  static override flags = { ...applicationFlags, ...releaseFlags }

  protected async execute(run: Run): Promise<Shown> {
    const { rollback } = await import('../tasks/rollback.js')
    const data = await rollback(run, this.flags['dry-run'])
    return { data, lines: releaseLines('Rolled back to the previous release of', data.servers) }
  }
}
