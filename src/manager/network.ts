import fs from 'node:fs'
import tls from 'node:tls'
import type { Dispatcher } from 'undici'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import { isFile } from '../support/files.js'
import { EnvHttpProxyAgent } from './undici.js'

/** Connections as the settings and the proxy variables describe them. */
export class Network {
  readonly #withIdentity: Dispatcher
  readonly #anonymous: Dispatcher

  constructor(settings: Settings, { direct = false } = {}) {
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
          ...(direct ? { noProxy: '*' } : proxiesOf(settings.env)),
        })
      } catch {
        throw new TcdError(
          'bad-setting',
          'HTTP_PROXY or HTTPS_PROXY is not a valid address',
          'write it like http://user:password@proxy:3128, with special characters percent-encoded',
        )
      }
    }
    const identity = identityOf(settings)
    this.#anonymous = agent(trust)
    this.#withIdentity = identity ? agent({ ...trust, ...identity }) : this.#anonymous
  }

  /** The client certificate is a credential: only the Manager's own origin is shown it. */
  dispatcher({ isManager }: { isManager: boolean }): Dispatcher {
    return isManager ? this.#withIdentity : this.#anonymous
  }

  async close(): Promise<void> {
    await Promise.all([this.#anonymous.destroy(), this.#withIdentity.destroy()])
  }
}

export function proxiesOf(env: NodeJS.ProcessEnv): { httpProxy?: string; httpsProxy?: string } {
  const withScheme = (address?: string): string | undefined => address?.replace(/^(?!\w+:\/\/)(?=.)/, 'http://')
  return {
    httpProxy: withScheme(env.http_proxy ?? env.HTTP_PROXY),
    httpsProxy: withScheme(env.https_proxy ?? env.HTTPS_PROXY),
  }
}

function read(settings: Settings, key: 'tls.ca' | 'tls.cert' | 'tls.key'): Buffer | undefined {
  const file = settings.get(key)
  if (file && !isFile(file))
    throw new TcdError('bad-setting', `${key} names ${file}, which does not exist`, `correct ${key}`)
  return file ? fs.readFileSync(file) : undefined
}

export function trustOf(settings: Settings): { ca?: (string | Buffer)[] } {
  const ca = read(settings, 'tls.ca')
  if (ca && !ca.includes('-----BEGIN'))
    throw new TcdError(
      'bad-setting',
      'tls.ca holds no PEM certificate',
      'convert it: openssl x509 -inform der -in ca.cer -out ca.pem',
    )
  return ca ? { ca: [...tls.rootCertificates, ca] } : {}
}

function identityOf(settings: Settings): tls.SecureContextOptions | undefined {
  const cert = read(settings, 'tls.cert')
  const passphrase = settings.get('tls.passphrase')?.reveal()
  if (!cert) return undefined
  return cert.includes('-----BEGIN')
    ? { cert, key: read(settings, 'tls.key') ?? cert, passphrase }
    : { pfx: cert, passphrase }
}

function contextOf(options: tls.SecureContextOptions): tls.SecureContext {
  try {
    return tls.createSecureContext(options)
  } catch (error) {
    const hint = 'check tls.passphrase and tls.key; a PKCS#12 file with legacy ciphers has to be exported again'
    throw new TcdError(
      'bad-setting',
      `the client certificate in tls.cert cannot be used: ${(error as Error).message}`,
      hint,
    )
  }
}
