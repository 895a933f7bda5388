import type { Controlled } from '../tasks/manager/control.js'
import type { CheckedPage } from '../health/check.js'
import type { Released } from '../strategies/rollout.js'
import { shortId } from '../release/report.js'
import { formatBytes } from '../support/text.js'

interface ServerResult {
  url: string
  ok: boolean
  status?: string
  note?: string
  error?: { message: string }
}

const versioned = (path: string, versions: string[]): string =>
  versions.some(Boolean) ? `${path} version ${versions.map((version) => version || '(none)').join(', ')}` : path

/** Gives a line for each server of a fleet on which a command failed. */
export function serverLines({ servers = [], checks }: { servers?: ServerResult[]; checks?: unknown }): string[] {
  if (servers.length < 2 || checks) return []
  return servers.map(({ url, ok, status, note, error }) =>
    [`${url}: ${status ?? (ok ? 'ok' : 'failed')}`, note ?? error?.message].filter(Boolean).join(': '),
  )
}

export const controlLines = (done: string, servers: Controlled[]): string[] =>
  servers.map(({ url, path, versions, stillServing }) => {
    const other =
      stillServing === undefined
        ? ''
        : `; ${stillServing ? `version ${stillServing}` : 'the one without a version'} serves it now`
    return `${done} ${versioned(path, versions)} on ${url}${other}`
  })

/** Gives what follows a release's name in its line: the proof, the health check, and what was sent. */
export function proofNote(server: Partial<Released>): string {
  const { verified, unverified, id = '', health, restarted, status, sentBytes, warBytes } = server
  return [
    verified ? ` (release ${shortId(id)}, verified)` : ` (unverified: ${unverified})`,
    ...(restarted === false && status === 'released' ? ['no restart'] : []),
    ...(health?.pages.length ? health.pages.map(pageNote) : ['no page was requested']),
    ...(sentBytes && warBytes ? [sentNote(sentBytes, warBytes)] : []),
  ].join('; ')
}

const sentNote = (sent: number, war: number): string =>
  sent <= war
    ? `sent ${formatBytes(sent)} of ${formatBytes(war)}`
    : `sent ${formatBytes(sent)} for a WAR of ${formatBytes(war)}`

function pageNote({ address, endedAt, notMade }: CheckedPage): string {
  const page = address.replace(/^\w+:\/\/[^/]*(?=\/)/, '')
  if (notMade) return `${page} was not checked, as ${notMade}`
  return endedAt ? `${page} led to ${endedAt}, which passed` : `${page} passed`
}

export const releaseLines = (done: string, servers: Released[]): string[] =>
  servers.flatMap((server) => {
    const { url, path, version, status, steps } = server
    if (steps) return [`Plan for ${url} (dry run, nothing is changed):`, ...steps.map((step) => `  ${step}`)]
    return `${status === 'unchanged' ? 'Unchanged:' : done} ${versioned(path, [version])} on ${url}${proofNote(server)}`
  })

/** Gives each server's lines, under its address when there are several. */
export const perServer = <T extends { url: string }>(
  data: { servers: T[] },
  linesOf: (server: T) => string[],
): { data: object; lines: string[] } => ({
  data,
  lines: data.servers.flatMap((server, index) =>
    data.servers.length === 1 ? linesOf(server) : [...(index > 0 ? [''] : []), `${server.url}:`, ...linesOf(server)],
  ),
})

export const connectorLines = ({ connectors }: { connectors: Record<string, string[]> }): string[] =>
  Object.entries(connectors).flatMap(([name, lines]) => [name, ...lines.map((line) => `  ${line}`)])
