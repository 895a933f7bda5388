import { Flags } from '@oclif/core'
import { type Shown, TcdCommand } from '../../cli/command.js'
import { applicationFlags } from '../../cli/flags.js'
import { count } from '../../support/text.js'
import { perServer } from '../../report/servers.js'
import type { Run } from '../../settings/run.js'

export default class Expire extends TcdCommand<typeof Expire> {
  static override summary = 'End the sessions that have been idle for some time.'
  static override examples = ['tcd manager expire --idle 30']
  static override flags = {
    idle: Flags.integer({
      summary: 'Minutes without a request; 0 ends every session.',
      required: true,
      min: 0,
      helpValue: 'MINUTES',
    }),
    ...applicationFlags,
  }
  static override hiddenAliases = ['expire']

  protected async execute(run: Run): Promise<Shown> {
    const { sessions } = await import('../../tasks/manager/sessions.js')
    return perServer(await sessions(run, this.flags.idle), ({ expired = 0, path }) => [
      `Expired ${count(expired, 'session')} of ${path}`,
    ])
  }
}
