import { javaMajor } from '../toolchain/jdk.js'
import { tomcatVersionIn } from '../toolchain/lines.js'

export interface Deployment {
  path: string
  /** This is empty for an application without one. */
  version: string
  running: boolean
  sessions: number
  docBase: string
}

export interface ServerInfo {
  server: string
  /** This is undefined where the server hides it. */
  tomcat?: string
  os: string
  jvm: string
  jvmVendor: string
  java?: number
}

export function parseList(lines: string[]): Deployment[] {
  return lines.flatMap((line) => {
    // A docBase may hold colons, and one translation puts spaces round them.
    const [, path, state, sessions, docBase = ''] =
      /^(\/.*?)\s*:\s*(running|stopped|[^\s:]+)\s*:\s*(\d+)\s*:\s*(.*)$/.exec(line) ?? []
    const version = /##([^/\\]*?)(\.war)?$/i.exec(docBase)?.[1] ?? ''
    return path ? [{ path, version, running: state === 'running', sessions: Number(sessions), docBase }] : []
  })
}

const valueOf = (line = ''): string =>
  line
    .replace(/^[^:：]*[:：]\s*/, '')
    .trim()
    .replace(/^\[(.*)\]$/, '$1')

/** The labels are translated, but their order is not. */
export function parseServerInfo(lines: string[]): ServerInfo {
  const [server = '', name, version, architecture, jvm = '', jvmVendor = ''] = lines
    .filter((line) => line.trim())
    .map(valueOf)
  return {
    server,
    tomcat: tomcatVersionIn(server),
    os: [name, version, architecture].filter(Boolean).join(' '),
    jvm,
    jvmVendor,
    java: javaMajor(jvm) || undefined,
  }
}

export function parseSessions(
  lines: string[],
  hasExpired: boolean,
): { timeoutMinutes: number; sessions: number; idle: { minutes: string; sessions: number }[]; expired?: number } {
  const [first = [], ...rows] = lines.map((line) =>
    Array.from(line.matchAll(/\[([^\]]*)\]/g), ([, value = '']) => value),
  )
  const expired = hasExpired ? Number(rows.pop()?.at(-1)) : undefined
  const idle = rows
    .filter((row) => row.length > 0)
    .map((row) => ({ minutes: row.length > 1 ? (row[0] ?? '') : 'unlimited', sessions: Number(row.at(-1)) }))
  return {
    timeoutMinutes: Number(first[0]),
    sessions: idle.reduce((total, row) => total + row.sessions, 0),
    idle,
    expired,
  }
}

export const parseResources = (lines: string[]): { name: string; type: string }[] =>
  lines
    .filter((line) => line.includes(':'))
    .map((line) => ({ name: line.slice(0, line.lastIndexOf(':')), type: line.slice(line.lastIndexOf(':') + 1) }))

export function parseThreads(lines: string[]): { name: string; state?: string; stack: string[] }[] {
  return lines
    .join('\n')
    .split(/^(?=")/m)
    .filter((block) => block.startsWith('"'))
    .map((block) => ({
      name: /^"(.*)"/.exec(block)?.[1] ?? '',
      state: /Thread\.State: (\w+)/.exec(block)?.[1],
      stack: Array.from(block.matchAll(/^\s+at (.*)/gm), ([, frame = '']) => frame),
    }))
}

/** Headings, each with the lines below it. */
export function parseSections(lines: string[], isHeading: (line: string) => boolean): Record<string, string[]> {
  const sections = new Map<string, string[]>()
  let current: string[] = []
  for (const line of lines.filter((each) => each.trim())) {
    if (isHeading(line)) sections.set(line.replace(/:\s*$/, ''), (current = []))
    else current.push(line.trim())
  }
  return Object.fromEntries(sections)
}

export const parsePairs = (lines: string[]): Record<string, string> =>
  Object.fromEntries(
    lines.map((line) => [line.split(/: |:$/)[0] ?? '', line.includes(': ') ? line.slice(line.indexOf(': ') + 2) : '']),
  )
