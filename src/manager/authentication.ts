import { createHash, randomBytes } from 'node:crypto'
import type { Secret } from '../settings/secret.js'

export interface Credentials {
  username: string
  password?: Secret
}

/** Gives the Authorization header for one request. */
export type Authorizer = (method: string, uri: string) => string

interface Challenge {
  scheme: string
  parameters: Record<string, string | undefined>
}

const DIGESTS: Record<string, string> = { 'SHA-512-256': 'sha512-256', 'SHA-256': 'sha256', MD5: 'md5' }

function parseChallenges(header: string): Challenge[] {
  const challenges: Challenge[] = []
  for (const [, name = '', quoted, bare] of header.matchAll(/([\w-]+)(?:\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^\s,]*)))?/g)) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare
    if (value === undefined) challenges.push({ scheme: name.toLowerCase(), parameters: {} })
    else Object.assign(challenges.at(-1)?.parameters ?? {}, { [name.toLowerCase()]: value })
  }
  return challenges
}

/** Tells whether only the nonce was too old, which Tomcat does not count as a wrong password. */
export const isStale = (header: string): boolean =>
  parseChallenges(header).some(({ parameters }) => parameters.stale?.toLowerCase() === 'true')

/** Answers the strongest challenge that tcd knows; undefined if there is none. */
export function authorizerFor(header: string, { username, password }: Credentials): Authorizer | undefined {
  const challenges = parseChallenges(header)
  if (!password) return undefined
  for (const algorithm of Object.keys(DIGESTS)) {
    const offered = challenges.find(
      ({ scheme, parameters }) => scheme === 'digest' && (parameters.algorithm ?? 'MD5').toUpperCase() === algorithm,
    )
    if (offered) return digest(offered, algorithm, username, password)
  }
  const basic = challenges.find(({ scheme }) => scheme === 'basic')
  if (!basic) return undefined
  const pair = `${username}:${password.reveal()}`
  // Tomcat reads ISO-8859-1 unless its challenge says otherwise.
  const encoding =
    basic.parameters.charset?.toUpperCase() === 'UTF-8' || /[\u0100-\u{10ffff}]/u.test(pair) ? 'utf8' : 'latin1'
  return () => `Basic ${Buffer.from(pair, encoding).toString('base64')}`
}

function digest({ parameters }: Challenge, algorithm: string, username: string, password: Secret): Authorizer {
  const { realm = '', nonce = '', opaque, qop } = parameters
  const hash = (text: string): string =>
    createHash(DIGESTS[algorithm] ?? '')
      .update(text)
      .digest('hex')
  const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`
  let used = 0
  return (method, uri) => {
    const [nc, cnonce] = [(++used).toString(16).padStart(8, '0'), randomBytes(12).toString('hex')]
    const session = qop ? `${nonce}:${nc}:${cnonce}:auth` : nonce
    const response = hash(`${hash(`${username}:${realm}:${password.reveal()}`)}:${session}:${hash(`${method}:${uri}`)}`)
    const quoted = Object.entries({ username, realm, nonce, uri, response, opaque, cnonce: qop && cnonce }).flatMap(
      ([name, value]) => (value === undefined ? [] : `${name}=${quote(value)}`),
    )
    return `Digest ${[...quoted, `algorithm=${algorithm}`, ...(qop ? ['qop=auth', `nc=${nc}`] : [])].join(', ')}`
  }
}
