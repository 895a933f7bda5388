import { type Shown, TcdCommand } from '../cli/command.js'
import { applicationFlags } from '../cli/flags.js'
import { controlLines } from '../report/servers.js'
import type { Run } from '../settings/run.js'

export default class Stop extends TcdCommand<typeof Stop> {
  static override summary = 'Stop the application (its newest version).'
  static override examples = ['tcd stop', 'tcd stop --path /shop --env staging']
  static override flags = applicationFlags

  protected async execute(run: Run): Promise<Shown> {
    const { control } = await import('../tasks/manager/control.js')
    const data = await control(run, 'stop')
    return { data, lines: controlLines('Stopped', data.servers) }
  }
}
