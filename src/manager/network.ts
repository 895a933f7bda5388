import tls from 'node:tls'
import type { Dispatcher } from 'undici'
import { clientCertificateOf, proxiesOf, trustOf } from '../settings/network.js'
import type { Settings } from '../settings/settings.js'
import { badSetting } from '../support/errors.js'
import { EnvHttpProxyAgent } from './undici.js'

/** Connections as the settings and the proxy variables describe them. */
export class Network {
  readonly #withCertificate: Dispatcher
  readonly #anonymous: Dispatcher

  constructor(settings: Settings) {
    const trust = trustOf(settings)
    const agent = (options: tls.SecureContextOptions): Dispatcher => {
      const connect = {
        ...(Object.keys(options).length > 0 && { secureContext: contextOf(options) }),
        rejectUnauthorized: !settings.get('insecure'),
        timeout: settings.get('timeout.connect') * 1000,
      }
      try {
        // Most proxies tunnel only to port 443. A connection is never reused: it may have died during a long build.
        return new EnvHttpProxyAgent({
          connect,
          requestTls: connect,
          proxyTls: { ...trust, timeout: connect.timeout },
          proxyTunnel: false,
          pipelining: 0,
          ...proxiesOf(settings.env),
        })
      } catch {
        throw badSetting(
          'HTTP_PROXY or HTTPS_PROXY is not a valid address',
          'write it like http://user:password@proxy:3128, with special characters percent-encoded',
        )
      }
    }
    const certificate = clientCertificateOf(settings)
    this.#anonymous = agent(trust)
    this.#withCertificate = certificate ? agent({ ...trust, ...certificate }) : this.#anonymous
  }

  /** The client certificate is a credential: only the Manager's own origin is shown it. */
  dispatcher({ isManager }: { isManager: boolean }): Dispatcher {
    return isManager ? this.#withCertificate : this.#anonymous
  }

  async close(): Promise<void> {
    await Promise.all([this.#anonymous.destroy(), this.#withCertificate.destroy()])
  }
}

function contextOf(options: tls.SecureContextOptions): tls.SecureContext {
  try {
    return tls.createSecureContext(options)
  } catch (error) {
    const hint = 'check tls.passphrase and tls.key; a PKCS#12 file with legacy ciphers has to be exported again'
    throw badSetting(`the client certificate in tls.cert cannot be used: ${(error as Error).message}`, hint)
  }
}
