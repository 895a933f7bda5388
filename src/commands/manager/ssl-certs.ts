import { TlsListingCommand } from '../../cli/manager-commands.js'

export default class SslCerts extends TlsListingCommand {
  static override summary = 'Show the certificate chain of each TLS connector.'
  static override examples = ['tcd manager ssl-certs']
  protected readonly listing = 'sslConnectorCerts'
}
