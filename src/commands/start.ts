import { ControlCommand } from '../cli/manager-commands.js'

export default class Start extends ControlCommand {
  static override summary = 'Start the application (its newest version).'
  static override examples = ['tcd start', 'tcd start --path /shop --env staging']
  protected readonly action = 'start'
}
