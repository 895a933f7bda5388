import { ControlCommand } from '../cli/manager-commands.js'

export default class Reload extends ControlCommand {
  static override summary = 'Reload the running application.'
  static override examples = ['tcd reload', 'tcd reload --path /shop --env staging']
  protected readonly action = 'reload'
}
