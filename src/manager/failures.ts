import type { IncomingHttpHeaders } from 'node:http'
import { hideUserInfo } from '../settings/secret.js'
import { errorCode, interruption, TcdError } from '../support/errors.js'

/** After one of these, nobody knows whether the server carried the request out. */
export const isAnswerLost = (error: TcdError): boolean =>
  error.is('connection-lost', 'timeout', 'bad-gateway', 'gateway-timeout', 'interrupted')

export const isTemporary = (error: TcdError): boolean =>
  error.is('connection-lost', 'bad-gateway', 'gateway-timeout', 'unavailable')

/** After one of these, the server or a proxy has answered, and would not carry the request out. */
export const isRefusal = (error: TcdError): boolean =>
  error.is('forbidden', 'no-manager', 'manager-refused', 'http-error', 'not-a-manager', 'redirected')

const EXPECTED_ADDRESS = "url must be the Manager's text API, such as http://localhost:8080/manager/text"

export const noPassword = (): TcdError =>
  new TcdError(
    'no-password',
    'no password is set for the Manager, and there is no default',
    'set TCD_PASSWORD, in the environment or in .env',
  )

export const notAManager = (url: string, what: string): TcdError =>
  new TcdError('not-a-manager', `${url} is not a Tomcat Manager: ${what}`, EXPECTED_ADDRESS)

/** Turns a failed connection into an error with advice. */
export function networkFailure(error: unknown, url: string, timeoutSetting: string): TcdError {
  if (error instanceof TcdError) return error
  const { name, message, cause, errors } = error as Error & { errors?: unknown[] }
  const code = errorCode(cause) ?? errorCode(error) ?? errorCode(errors?.[0]) ?? ''
  const { host, hostname, protocol } = new URL(url)
  const proxyStatus = /Proxy (?:response \((\d+)\)|Authentication Required)/i.exec(
    message + String((cause as Error | undefined)?.message),
  )
  const viaProxy = ['http_proxy', 'https_proxy'].some((key) => process.env[key] ?? process.env[key.toUpperCase()])
    ? '; a proxy variable is set, so check the proxy and NO_PROXY too'
    : ''
  if (proxyStatus) return proxyRefusal(Number(proxyStatus[1] ?? 407), host)
  if (name === 'AbortError') return interruption()
  if (code === 'ECONNREFUSED')
    return new TcdError(
      'connection-refused',
      `the connection to ${host} was refused`,
      `check that Tomcat is running and that url has its port${viaProxy}`,
    )
  if (/^(ENOTFOUND|EAI_)/.test(code))
    return new TcdError(
      'unknown-host',
      `the host ${(error as { hostname?: string }).hostname ?? hostname} is unknown`,
      `check its spelling in url, and DNS or the VPN${viaProxy}`,
    )
  if (/CONNECT_TIMEOUT|ETIMEDOUT|UNREACH/.test(code))
    return new TcdError(
      'unreachable',
      `connecting to ${host} timed out or found no route`,
      `check the address and the firewall, or raise timeout.connect${viaProxy}`,
    )
  if (/_TIMEOUT$/.test(code))
    return new TcdError(
      'timeout',
      `${host} timed out: it did not answer in time`,
      `check the server's load, or raise ${timeoutSetting}`,
    )
  if (/ALERT_(.*CERTIFICATE|UNKNOWN_CA|HANDSHAKE)/.test(code))
    return new TcdError(
      'client-certificate',
      `${host} ended the TLS handshake: it wants a client certificate that it trusts`,
      'set tls.cert, and tls.key or tls.passphrase',
    )
  if (/CERT|SELF_SIGNED|UNABLE_TO_(VERIFY|GET)/.test(code)) {
    return new TcdError(
      'untrusted-certificate',
      `the certificate of ${host} is not trusted: ${message}`,
      "point tls.ca at its authority's PEM file and use a name that it covers; --insecure skips the check",
    )
  }
  if (/WRONG_VERSION|PACKET_LENGTH|EPROTO/.test(code))
    return new TcdError(
      'not-tls',
      `${host} does not speak HTTPS`,
      'use http:// in url, or the port of the TLS connector',
    )
  if (name === 'HTTPParserError') return notAManager(url, 'it does not speak HTTP')
  const hint =
    protocol === 'https:'
      ? "if the server wants a client certificate, set tls.cert; else check the network and Tomcat's log"
      : "check the network, any proxy's size limit, and Tomcat's log"
  return new TcdError('connection-lost', `the connection to ${host} was cut (${message})`, hint)
}

const proxyRefusal = (status: number, host: string): TcdError =>
  status === 407
    ? new TcdError(
        'proxy-authentication',
        'the proxy wants credentials, or refused them (407)',
        'put them in HTTP_PROXY or HTTPS_PROXY, as http://user:password@proxy:3128',
      )
    : new TcdError(
        'proxy-refused',
        `the proxy would not connect to ${host} (${status})`,
        'check the proxy, or name the host in NO_PROXY',
      )

export function statusFailure(status: number, headers: IncomingHttpHeaders, url: string, username: string): TcdError {
  const { host } = new URL(url)
  const product = /^[\w.-]+/.exec(String(headers.server ?? ''))?.[0]
  const proxy = `the reverse proxy${product ? ` (${product})` : ''} in front of ${host}`
  if (status >= 300 && status < 400) {
    const target = hideUserInfo(String(headers.location ?? ''))
      .replace(/[?;].*/, '')
      .slice(0, 200)
    return new TcdError(
      'redirected',
      `${url} redirects (${status}) to ${target}, and credentials follow no redirect`,
      `if that is the Manager, put its address in url; ${EXPECTED_ADDRESS}`,
    )
  }
  switch (status) {
    case 401:
      return new TcdError(
        'unauthorized',
        `${host} refused the user "${username}" or the password (401)`,
        'check both against conf/tomcat-users.xml; after five wrong tries Tomcat locks a user out for five minutes',
      )
    case 403:
      return new TcdError(
        'forbidden',
        `${host} does not let "${username}" use the Manager (403)`,
        "give the user the role manager-script, and allow this machine's address in the Manager's META-INF/context.xml: by default only loopback may connect",
      )
    case 404:
      return new TcdError(
        'no-manager',
        `there is no Manager at ${url} (404)`,
        `install Tomcat's manager application, or correct the address: ${EXPECTED_ADDRESS}`,
      )
    case 407:
      return proxyRefusal(status, host)
    case 413:
      return new TcdError(
        'too-large',
        `${proxy} refused the WAR as too large (413)`,
        'raise its limit: client_max_body_size in nginx, LimitRequestBody in Apache httpd',
      )
    case 502:
      return new TcdError(
        'bad-gateway',
        `${proxy} got no answer from Tomcat (502)`,
        'check that Tomcat is running, and where the proxy sends requests',
      )
    case 503:
      return new TcdError(
        'unavailable',
        `${host}, or a proxy in front of it, is unavailable (503)`,
        'check that Tomcat and its Manager have started',
      )
    case 504:
      return new TcdError(
        'gateway-timeout',
        `${proxy} stopped waiting for Tomcat (504)`,
        'raise its time-out: proxy_read_timeout in nginx, ProxyTimeout in Apache httpd',
      )
    default:
      return new TcdError(
        'http-error',
        `${url} answered HTTP ${status}`,
        status === 400 ? 'if that port speaks TLS, use https:// in url' : `see Tomcat's log; ${EXPECTED_ADDRESS}`,
      )
  }
}
