import { Flags } from '@oclif/core'
import { type Shown, TcdCommand } from '../../cli/command.js'
import { serverFlags } from '../../cli/flags.js'
import { perServer } from '../../report/servers.js'
import type { Run } from '../../settings/run.js'

export default class Save extends TcdCommand<typeof Save> {
  static override summary = 'Have the server write its configuration to its files.'
  static override examples = ['tcd manager save', 'tcd manager save --path /shop']
  static override flags = {
    path: Flags.string({ summary: "Save only this application's context.", helpValue: '/PATH' }),
    ...serverFlags,
  }
  static override hiddenAliases = ['save']

  protected async execute(run: Run): Promise<Shown> {
    const { save } = await import('../../tasks/manager/save.js')
    return perServer(await save(run, this.flags.path && run.settings.get('path').path), ({ message }) => [message])
  }
}
