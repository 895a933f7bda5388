import { type Shown, TcdCommand } from '../../cli/command.js'
import { serverFlags } from '../../cli/flags.js'
import { connectorLines, perServer } from '../../report/servers.js'
import type { Run } from '../../settings/run.js'

export default class SslCiphers extends TcdCommand<typeof SslCiphers> {
  static override summary = 'List the ciphers of each TLS connector.'
  static override examples = ['tcd manager ssl-ciphers']
  static override flags = serverFlags

  protected async execute(run: Run): Promise<Shown> {
    const { tlsListing } = await import('../../tasks/manager/tls.js')
    return perServer(await tlsListing(run, 'sslConnectorCiphers'), connectorLines)
  }
}
