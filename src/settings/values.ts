import os from 'node:os'
import path from 'node:path'
import { FINDING_IDS } from '../support/finding.js'
import { didYouMean } from '../support/text.js'
import { Secret } from './secret.js'

/** Turns a setting's text into its value, or throws an Error that says what is expected. */
export type Parser<T> = (text: string, basedir: string) => T

export interface Overlay {
  folder: string
  /** The place inside the WAR: empty, or ending in a slash. */
  target: string
}

export const text: Parser<string> = (value) => value

export const secret: Parser<Secret> = (value) => new Secret(value)

export const file: Parser<string> = (value, basedir) =>
  // As in Ant, either separator works on every system.
  path.resolve(basedir, value.replace(/^~(?=[/\\])/, () => os.homedir()).replaceAll('\\', '/'))

export const list = (value: string): string[] =>
  // A comma inside {a,b} belongs to a glob.
  value
    .split(/,(?![^{]*\})/)
    .map((item) => item.trim())
    .filter(Boolean)

/** Splits at commas, semicolons and colons, but not at a drive's colon. */
export const splitPaths = (value: string): string[] =>
  value
    .split(/[,;]|(?<!(?:^|[,;:\s])[a-z]):|:(?![/\\])/i)
    .map((item) => item.trim())
    .filter(Boolean)

export const files: Parser<string[]> = (value, basedir) => splitPaths(value).map((item) => file(item, basedir))

/** A program and its arguments. Blanks part them, quotes keep blanks, and nothing else has a meaning. */
export const command: Parser<string[]> = (value) => {
  const quoted = /"([^"]*)"|'([^']*)'/g
  if (/["']/.test(value.replace(quoted, '')))
    throw new Error('close the quote, or put it inside quotes of the other kind')
  const words = value.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? []
  return words.map((word) => word.replace(quoted, '$1$2'))
}

export const flag: Parser<boolean> = (value) => {
  if (/^(true|yes|on|1)$/i.test(value)) return true
  if (/^(false|no|off|0)$/i.test(value)) return false
  throw new Error('write true or false')
}

export const wholeNumber: Parser<number> = (value) => {
  if (!/^\d+$/.test(value)) throw new Error('write a whole number')
  return Number(value)
}

export const seconds: Parser<number> = (value) => {
  if (!(Number(value) > 0 && Number(value) <= 86_400)) throw new Error('write a number of seconds, up to 86400')
  return Number(value)
}

export const zipTime: Parser<Date> = (value) => {
  const hasZone = /^\d{4}-\d\d-\d\d(T.*(Z|[+-]\d\d:\d\d))?$/.test(value)
  const time = new Date(hasZone ? value : Number(value) * 1000)
  if (!(time.getUTCFullYear() > 1980 && time.getUTCFullYear() < 2044))
    throw new Error('write seconds since 1970, or a time like 2026-01-31T12:00:00Z, from 1981 to 2043')
  return time
}

export const oneOf =
  <T extends string>(...choices: T[]): Parser<T> =>
  (value) => {
    if (!choices.includes(value as T)) throw new Error(`write ${choices.join(' or ')}`)
    return value as T
  }

export const matching =
  (pattern: RegExp, advice: string): Parser<string> =>
  (value) => {
    if (!pattern.test(value)) throw new Error(advice)
    return value
  }

export const javaLevel: Parser<number> = (value) => {
  if (!/^(1\.)?[1-9]\d?$/.test(value)) throw new Error('write a Java release such as 8, 11 or 17')
  return Number(value.replace(/^1\./, ''))
}

export const webAddress: Parser<string> = (value) => {
  if (!/^https?:\/\//i.test(value) || !URL.canParse(value)) throw new Error('write an http or https address')
  return value
}

/** A comma parts two targets only before a slash or an address, and within a query only if a blank follows it. */
export const healthTargets: Parser<string[]> = (value, basedir) =>
  value
    .split(/,\s+(?=\/|https?:\/\/)/i)
    .flatMap((part) => part.split(/(?<!\?.*),(?=\/|https?:\/\/)/i))
    .map((target) => target.trim())
    .map((target) => (/^\w+:/.test(target) ? webAddress(target, basedir) : target.replace(/^\/?/, '/')))

export const findingIds: Parser<string[]> = (value) => {
  const unknown = list(value).find((id) => !Object.hasOwn(FINDING_IDS, id))
  if (unknown) {
    const advice = didYouMean(unknown, Object.keys(FINDING_IDS), 'docs/findings.md lists the ids')
    throw new Error(`no finding has the id "${unknown}": ${advice}`)
  }
  return list(value)
}

export const overlays: Parser<Overlay[]> = (value, basedir) =>
  list(value).map((item) => {
    const drive = process.platform === 'win32' && /^[a-z]:/i.test(item) ? 2 : 0
    const colon = item.includes(':', drive) ? item.lastIndexOf(':') : item.length
    const segments = item
      .slice(colon + 1)
      .split(/[/\\]/)
      .filter((segment) => segment && segment !== '.')
    if (segments.includes('..')) throw new Error('the place after the colon must lie inside the WAR, as in dist:/app')
    return { folder: file(item.slice(0, colon), basedir), target: segments.map((segment) => `${segment}/`).join('') }
  })

interface ManagerAddress {
  /** The text API, with no credentials and no closing slash. */
  url: string
  username?: string
  password?: Secret
}

export function managerAddresses(list: string): ManagerAddress[] {
  const addresses = list
    .split(',')
    .map((text) => text.trim())
    .filter(Boolean)
    .map(parseManagerAddress)
  if (addresses.length === 0) throw new Error('give at least one address')
  return [...new Map(addresses.map((address) => [address.url, address])).values()]
}

function parseManagerAddress(text: string): ManagerAddress {
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined
  if (!url || (url.pathname + url.search + url.hash).includes('@')) {
    throw new Error('write an address like http://localhost:8080/manager/text, and set username and password apart')
  }
  const path = url.pathname.replace(/\/+$/, '').replace(/\/(html|text)(\/list)?(;.*)?$/, '/text')
  return {
    url: url.origin + (path || '/manager').replace(/\/manager$/, '$&/text'),
    ...(url.username && { username: decodeURIComponent(url.username) }),
    ...(url.password && { password: new Secret(decodeURIComponent(url.password)) }),
  }
}
