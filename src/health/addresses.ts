import { addressPrefixOf } from '../settings/context-path.js'
import { HIDDEN, hideUserInfo } from '../settings/secret.js'
import type { Settings } from '../settings/settings.js'
import { badSetting } from '../support/errors.js'

const SHORTEST_SECRET = 3
const SHORTEST_PART = 8

/** Gives the addresses of the setting `health`. A path is on the Manager's host and port. */
export function healthAddresses(settings: Settings, managerUrl?: string): string[] {
  const application = managerUrl ? new URL(managerUrl).origin + addressPrefixOf(settings.get('path')) : ''
  return (settings.get('health') ?? []).map((target) => (target.startsWith('/') ? application + target : target))
}

export const isOnServer = (address: string, managerUrl?: string): boolean =>
  managerUrl !== undefined && new URL(address).origin === new URL(managerUrl).origin

/** Gives an address as it may be shown: its query may hold a token, and what follows a semicolon a session's id. */
export const shownAddress = (address: string): string =>
  hideUserInfo(address.replace(/\?.*/, '')).replace(/;jsessionid=.*/i, '')

/** The setting's headers, with names in lower case. An error never quotes them. */
export function healthHeaders(settings: Settings): Record<string, string> {
  const lines =
    settings
      .get('health.request.headers')
      ?.reveal()
      .split(/\s*\n\s*|\s*,\s*(?=[\w-]+:(?![/\d])|x-[\w-]+:)/i) ?? []
  const headers = lines.filter(Boolean).map((line, index): [string, string] => {
    const [, name, value = ''] = /^\s*([\w-]+)\s*:\s*([ -~\xa0-\xff]*)$/.exec(line) ?? []
    if (name) return [name.toLowerCase(), value.trim()]
    throw badSetting(
      `header ${index + 1} of health.request.headers is not valid`,
      'write them like X-Forwarded-Proto: https, Authorization: Bearer TOKEN',
    )
  })
  return Object.fromEntries(headers)
}

/** Masks the headers' values in text from the server, which may echo them. Those that say where a request went are no secret. */
export function hideHeaders(text: string, headers: Record<string, string>): string {
  const secrets = Object.entries(headers)
    .filter(([name]) => !/^(host|forwarded|x-forwarded-(proto|scheme|host|port|ssl)|accept.*)$/.test(name))
    .flatMap(([, value]) => [value, ...value.split(/[\s=;]+/).filter(({ length }) => length >= SHORTEST_PART)])
    .flatMap((value) => [value, encodeURIComponent(value)])
  let masked = ''
  for (let at = 0; at < text.length;) {
    const length = Math.max(0, ...secrets.map((secret) => echoedLength(secret, text, at)))
    masked += length > 0 ? HIDDEN : text[at]
    at += length || 1
  }
  return masked
}

/** The start of a secret counts too, since a long message is cut short, on the server or here. */
function echoedLength(secret: string, text: string, at: number): number {
  let length = 0
  while (length < secret.length && secret[length] === text[at + length]) length++
  const isEcho = length >= SHORTEST_PART || (length === secret.length && length >= SHORTEST_SECRET)
  return isEcho ? length : 0
}
