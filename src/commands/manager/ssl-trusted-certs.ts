import { type Shown, TcdCommand } from '../../cli/command.js'
import { serverFlags } from '../../cli/flags.js'
import { connectorLines, perServer } from '../../report/servers.js'
import type { Context } from '../../tasks/context.js'

export default class SslTrustedCerts extends TcdCommand<typeof SslTrustedCerts> {
  static override summary = 'Show the certificates that each TLS connector trusts.'
  static override examples = ['tcd manager ssl-trusted-certs']
  static override flags = serverFlags

  protected async execute(context: Context): Promise<Shown> {
    const { tlsListing } = await import('../../tasks/manager/tls.js')
    return perServer(await tlsListing(context, 'sslConnectorTrustedCerts'), connectorLines)
  }
}
