import { Flags } from '@oclif/core'
import { type Shown, TcdCommand } from '../../cli/command.js'
import { serverFlags } from '../../cli/flags.js'
import { perServer } from '../../report/servers.js'
import type { Run } from '../../settings/run.js'

export default class SslReload extends TcdCommand<typeof SslReload> {
  static override summary = 'Have the server read its certificates and keys again.'
  static override examples = ['tcd manager ssl-reload', 'tcd manager ssl-reload --host shop.example.com']
  static override flags = {
    host: Flags.string({ summary: 'Only this TLS virtual host.', helpValue: 'NAME' }),
    ...serverFlags,
  }

  protected async execute(run: Run): Promise<Shown> {
    const { reloadTls } = await import('../../tasks/manager/ask.js')
    return perServer(await reloadTls(run, this.flags.host), ({ message }) => [message])
  }
}
