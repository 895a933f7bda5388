import { type Shown, TcdCommand } from '../../cli/command.js'
import { serverFlags } from '../../cli/flags.js'
import { connectorLines, perServer } from '../../report/servers.js'
import type { Context } from '../../tasks/context.js'

export default class SslCerts extends TcdCommand<typeof SslCerts> {
  static override summary = 'Show the certificate chain of each TLS connector.'
  static override examples = ['tcd manager ssl-certs']
  static override flags = serverFlags

  protected async execute(context: Context): Promise<Shown> {
    const { tlsListing } = await import('../../tasks/manager/tls.js')
    return perServer(await tlsListing(context, 'sslConnectorCerts'), connectorLines)
  }
}
