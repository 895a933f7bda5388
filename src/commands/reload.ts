import { type Shown, TcdCommand } from '../cli/command.js'
import { applicationFlags } from '../cli/flags.js'
import { controlLines } from '../report/servers.js'
import type { Run } from '../settings/run.js'

export default class Reload extends TcdCommand<typeof Reload> {
  static override summary = 'Reload the running application.'
  static override examples = ['tcd reload', 'tcd reload --path /shop --env staging']
  static override flags = applicationFlags

  protected async execute(run: Run): Promise<Shown> {
    const { control } = await import('../tasks/manager/control.js')
    const data = await control(run, 'reload')
    return { data, lines: controlLines('Reloaded', data.servers) }
  }
}
