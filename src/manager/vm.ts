import { hideSecrets, HIDDEN, isSecretName } from '../settings/secret.js'
import { TcdError } from '../support/errors.js'
import { type Call, hasSecondVerdict, type Reply } from './connection.js'
import { isRefusal } from './failures.js'
import type { Manager } from './manager.js'

/** What tcd reads from the Manager's vminfo. Its headings are translated, so lines are known by their shape. */
export interface Vm {
  properties: Map<string, string>
  /** Gives each Engine that has a Host of the given name, in Tomcat's words. */
  enginesOf(host: string): string[]
}

type Ask = (command: string, query?: Call['query']) => Promise<Reply | TcdError>

const LISTING_ATTEMPTS = 10
const PAIR = /^ {2}(\S.*?): (.*)$/s
const REPORT_IN_JNDI = /^tcd\.witness\/([^/]+)\/([^:]*):/
const CONTAINER_LOGGER = /^org\.apache\.catalina\.core\.ContainerBase\.\[(.*?)\]\.\[(.*?)\]/

/** Gives the server's system properties, or why they cannot be had. */
export async function readVm(manager: Manager, query?: Call['query']): Promise<Vm | string> {
  const ask: Ask = (command, more) =>
    manager.call({ command, query: { ...query, ...more }, kind: 'read' }).catch((error: unknown) => {
      if (error instanceof TcdError && isRefusal(error)) return error
      throw error
    })
  const reply = await ask('vminfo')
  if (!(reply instanceof TcdError)) {
    const vm = parseVm(reply.lines)
    return vm.properties.has('java.version') ? vm : 'vminfo shows no system properties'
  }
  const resources = reply.is('http-error') ? await listResources(ask) : reply
  const vm = parseJndi(resources instanceof TcdError ? [] : resources.lines)
  return vm.properties.size > 0 ? vm : `vminfo is not available (${reply.message})`
}

/** The listing breaks off when a report changes meanwhile. */
async function listResources(ask: Ask, attempts = LISTING_ATTEMPTS): Promise<Reply | TcdError> {
  const reply = await ask('resources', { type: 'java.lang.Boolean' })
  return !(reply instanceof TcdError) && hasSecondVerdict(reply) && attempts > 1
    ? listResources(ask, attempts - 1)
    : reply
}

function parseVm(lines: string[]): Vm {
  const pairs = lines.flatMap((line): [string, string][] => {
    const [, name, value = ''] = PAIR.exec(line) ?? []
    return name ? [[name, value]] : []
  })
  const containers = pairs.map(([name]) => CONTAINER_LOGGER.exec(name) ?? [])
  return {
    properties: new Map(pairs),
    enginesOf: (host) => [...new Set(containers.flatMap(([, engine = '', name]) => (name === host ? engine : [])))],
  }
}

/** Where vminfo fails, the reports are names among the global resources; see jvm/witness/JndiProperties.java. */
function parseJndi(lines: string[]): Vm {
  const pairs = lines.flatMap((line): [string, string][] => {
    const [, key, value = ''] = REPORT_IN_JNDI.exec(line) ?? []
    if (key === 'catalina.base') return [[key, decodeFormValue(value)]]
    return key ? [[key.replaceAll(',', '/'), value]] : []
  })
  return { properties: new Map(pairs), enginesOf: () => [] }
}

/** `allow` and `disallow` only say whether one may be installed later. */
export const hasSecurityManager = ({ properties }: Vm): boolean =>
  !['allow', 'disallow', undefined].includes(properties.get('java.security.manager')?.trim())

export const isReportInJndi = (line: string): boolean => REPORT_IN_JNDI.test(line)

export const decodeFormValue = (text = ''): string => new URLSearchParams(`value=${text}`).get('value') ?? ''

/** Masks a dump's secrets: by name, inside addresses, and wherever else a named one's value stands. */
export function hideInDump(lines: string[]): string[] {
  const values: string[] = []
  let isInSecret = false
  const masked = lines.map((line) => {
    // A value of several lines, such as a key, goes on without an indent.
    if (isInSecret && /^\S/.test(line)) return HIDDEN
    const [, start = '', name = '', value = ''] = /^(\s+([^\s=]+?)(?:=|: ))(.*)$/s.exec(line) ?? []
    isInSecret = isSecretName(name) && !value.startsWith('level=')
    if (isInSecret && value.length >= 4 && !/^(true|false)$/.test(value)) values.push(value)
    if (isInSecret) return start + HIDDEN
    // The rest of a witness's report is encoded, so no secret in it could be recognised.
    return /^tcd\.(witness|helper)\//.test(name)
      ? line.replace(/&(failure|logged|dead|error)=.*/, '')
      : hideSecrets(line)
  })
  values.sort((a, b) => b.length - a.length)
  return masked.map((line) => values.reduce((text, value) => hideInValue(text, value), line))
}

/** A password such as "tomcat" must not take the names of properties with it. */
function hideInValue(line: string, secret: string): string {
  const start = /^\s+[^\s=]+?(?:=|: )/.exec(line)?.[0] ?? ''
  return start + line.slice(start.length).replaceAll(secret, HIDDEN)
}
