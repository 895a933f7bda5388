import { type Shown, TcdCommand } from '../../cli/command.js'
import { serverFlags } from '../../cli/flags.js'
import { connectorLines, perServer } from '../../report/servers.js'
import type { Run } from '../../settings/run.js'

export default class SslCerts extends TcdCommand<typeof SslCerts> {
  static override summary = 'Show the certificate chain of each TLS connector.'
  static override examples = ['tcd manager ssl-certs']
  static override flags = serverFlags

  protected async execute(run: Run): Promise<Shown> {
    const { tlsListing } = await import('../../tasks/manager/tls.js')
    return perServer(await tlsListing(run, 'sslConnectorCerts'), connectorLines)
  }
}
