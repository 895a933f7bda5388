import { type Shown, TcdCommand } from '../../cli/command.js'
import { serverFlags } from '../../cli/flags.js'
import { connectorLines, perServer } from '../../report/servers.js'
import type { Run } from '../../settings/run.js'

export default class SslTrustedCerts extends TcdCommand<typeof SslTrustedCerts> {
  static override summary = 'Show the certificates that each TLS connector trusts.'
  static override examples = ['tcd manager ssl-trusted-certs']
  static override flags = serverFlags

  protected async execute(run: Run): Promise<Shown> {
    const { tlsListing } = await import('../../tasks/manager/tls.js')
    return perServer(await tlsListing(run, 'sslConnectorTrustedCerts'), connectorLines)
  }
}
