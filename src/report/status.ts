import { shortId } from '../release/report.js'
import type { KeptStatus, Status, VersionStatus } from '../tasks/status.js'
import { table } from './format.js'
import { perServer } from './servers.js'

const HEADINGS = ['VERSION', 'STATE', 'SESSIONS', 'ID', 'COMMIT', 'STARTED']

const shortCommit = (commit: string | null): string => commit?.replace(/^([\da-f]{12})[\da-f]+/, '$1') ?? '-'

const shortTime = (time: string | null): string => time?.replace(/\.\d+/, '') ?? '-'

const rowOf = ({ version, state, live, sessions, id, commit, startedAt, deadServlets }: VersionStatus): string[] => [
  version || '(none)',
  [state, live && 'live', deadServlets.length > 0 && 'dead servlet'].filter(Boolean).join(', '),
  String(sessions),
  id ? shortId(id) : 'unverified',
  shortCommit(commit),
  shortTime(startedAt),
]

const keptRowOf = ({ id, commit, deployedAt, kind }: KeptStatus): string[] => [
  id ? shortId(id) : `(a ${kind === 'war' ? 'WAR' : 'folder'} from elsewhere)`,
  shortCommit(commit),
  shortTime(deployedAt),
]

const keptLines = (kept: KeptStatus[] | null): string[] =>
  kept?.length
    ? ['', 'Kept for a rollback, newest first:', ...table(['ID', 'COMMIT', 'DEPLOYED'], kept.map(keptRowOf))]
    : []

export function statusLines(status: Status): string[] {
  const { lines } = perServer(status, ({ versions, kept }) => [
    ...(versions.length > 0 ? table(HEADINGS, versions.map(rowOf)) : [`${status.path} is not deployed`]),
    ...keptLines(kept),
  ])
  if (status.servers.length === 1) return lines
  const verdict =
    status.agree === null
      ? 'Whether the servers agree is unverified: they have no witness.'
      : `The servers ${status.agree ? 'agree' : 'do not agree'}.`
  return [...lines, '', verdict]
}
