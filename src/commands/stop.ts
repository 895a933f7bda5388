import { ControlCommand } from '../cli/manager-commands.js'

export default class Stop extends ControlCommand {
  static override summary = 'Stop the application (its newest version).'
  static override examples = ['tcd stop', 'tcd stop --path /shop --env staging']
  protected readonly action = 'stop'
}
