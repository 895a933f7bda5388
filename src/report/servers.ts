import type { Controlled } from '../tasks/manager/control.js'
import type { Proof } from '../release/verdict.js'
import type { Released } from '../strategies/rollout.js'
import { shortId } from '../release/report.js'

interface Entry {
  url: string
  ok: boolean
  status?: string
  note?: string
  error?: { message: string }
}

const versioned = (path: string, versions: string[]): string =>
  versions.some(Boolean) ? `${path} version ${versions.map((version) => version || '(none)').join(', ')}` : path

/** A line for each server of a fleet on which a command failed. */
export function serverLines({ servers = [], checks }: { servers?: Entry[]; checks?: unknown }): string[] {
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

export const proofNote = ({ verified, unverified, id = '' }: Partial<Proof>): string =>
  verified ? ` (release ${shortId(id)}, verified)` : ` (unverified: ${unverified})`

export const releaseLines = (done: string, servers: Released[]): string[] =>
  servers.flatMap((server) => {
    const { url, path, version, status, steps } = server
    if (steps) return [`Plan for ${url} (dry run, nothing is changed):`, ...steps.map((step) => `  ${step}`)]
    return `${status === 'unchanged' ? 'Unchanged:' : done} ${versioned(path, [version])} on ${url}${proofNote(server)}`
  })

/** Each server's lines, under its address when there are several. */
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
