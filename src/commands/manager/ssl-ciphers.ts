import { TlsListingCommand } from '../../cli/manager-commands.js'

export default class SslCiphers extends TlsListingCommand {
  static override summary = 'List the ciphers of each TLS connector.'
  static override examples = ['tcd manager ssl-ciphers']
  protected readonly listing = 'sslConnectorCiphers'
}
