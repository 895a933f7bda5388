import { addressPrefixOf } from '../settings/context-path.js'
import { HIDDEN, hideUserInfo } from '../settings/secret.js'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'

/** The addresses of the setting `health`. A path is on the Manager's host and port. */
export function healthAddresses(settings: Settings, managerUrl?: string): string[] {
  const application = managerUrl ? new URL(managerUrl).origin + addressPrefixOf(settings.get('path')) : ''
  return (settings.get('health') ?? []).map((target) => (target.startsWith('/') ? application + target : target))
}

export const isOnServer = (address: string, managerUrl?: string): boolean =>
  managerUrl !== undefined && new URL(address).origin === new URL(managerUrl).origin

/** An address as it may be shown: its query may hold a token, and what follows a semicolon a session's id. */
export const shownAddress = (address: string): string =>
  hideUserInfo(address.replace(/\?.*/, '')).replace(/;jsessionid=.*/i, '')

/** The setting's headers, with names in lower case. An error never quotes them. */
export function healthHeaders(settings: Settings): Record<string, string> {
  const lines =
    settings
      .get('health.request.headers')
      ?.reveal()
      .split(/\s*\n\s*|\s*,\s*(?=[\w-]+:(?![/\d]))/) ?? []
  const headers = lines.filter(Boolean).map((line, index): [string, string] => {
    const [, name, value = ''] = /^\s*([\w-]+)\s*:\s*([ -~\xa0-\xff]*)$/.exec(line) ?? []
    if (name) return [name.toLowerCase(), value.trim()]
    throw new TcdError(
      'bad-setting',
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
    .flatMap(([, value]) => [value, ...value.split(/[\s=;]+/).filter(({ length }) => length >= 8)])
    .flatMap((value) => [value, encodeURIComponent(value)])
  return secrets.filter(({ length }) => length >= 3).reduce((masked, secret) => masked.replaceAll(secret, HIDDEN), text)
}
