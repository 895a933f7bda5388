import { type Shown, TcdCommand } from '../cli/command.js'
import { applicationFlags } from '../cli/flags.js'
import { controlLines } from '../report/servers.js'
import type { Run } from '../settings/run.js'

export default class Start extends TcdCommand<typeof Start> {
  static override summary = 'Start the application (its newest version).'
  static override examples = ['tcd start', 'tcd start --path /shop --env staging']
  static override flags = applicationFlags

  protected async execute(run: Run): Promise<Shown> {
    const { control } = await import('../tasks/manager/control.js')
    const data = await control(run, 'start')
    return { data, lines: controlLines('Started', data.servers) }
  }
}
