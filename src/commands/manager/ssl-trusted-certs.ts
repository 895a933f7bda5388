import { TlsListingCommand } from '../../cli/manager-commands.js'

export default class SslTrustedCerts extends TlsListingCommand {
  static override summary = 'Show the certificates that each TLS connector trusts.'
  static override examples = ['tcd manager ssl-trusted-certs']
  protected readonly listing = 'sslConnectorTrustedCerts'
}
