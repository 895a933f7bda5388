import fs from 'node:fs'
import tls from 'node:tls'
import { badSetting } from '../support/errors.js'
import { isFile } from '../support/files.js'
import type { Settings } from './settings.js'

export function proxiesOf(env: NodeJS.ProcessEnv): { httpProxy?: string; httpsProxy?: string } {
  const withScheme = (address?: string): string | undefined => address?.replace(/^(?!\w+:\/\/)(?=.)/, 'http://')
  return {
    httpProxy: withScheme(env.http_proxy ?? env.HTTP_PROXY),
    httpsProxy: withScheme(env.https_proxy ?? env.HTTPS_PROXY),
  }
}

function read(settings: Settings, key: 'tls.ca' | 'tls.cert' | 'tls.key'): Buffer | undefined {
  const file = settings.get(key)
  if (file && !isFile(file)) throw badSetting(`${key} names ${file}, which does not exist`, `correct ${key}`)
  return file ? fs.readFileSync(file) : undefined
}

export function trustOf(settings: Settings): { ca?: (string | Buffer)[] } {
  const ca = read(settings, 'tls.ca')
  if (ca && !ca.includes('-----BEGIN'))
    throw badSetting('tls.ca holds no PEM certificate', 'convert it: openssl x509 -inform der -in ca.cer -out ca.pem')
  return ca ? { ca: [...tls.rootCertificates, ca] } : {}
}

export function clientCertificateOf(settings: Settings): tls.SecureContextOptions | undefined {
  const cert = read(settings, 'tls.cert')
  const passphrase = settings.get('tls.passphrase')?.reveal()
  if (!cert) return undefined
  return cert.includes('-----BEGIN')
    ? { cert, key: read(settings, 'tls.key') ?? cert, passphrase }
    : { pfx: cert, passphrase }
}
