import { shortId } from '../release/report.js'
import type { Status, VersionStatus } from '../tasks/status.js'
import { table } from './format.js'
import { perServer } from './servers.js'

const HEADINGS = ['VERSION', 'STATE', 'SESSIONS', 'ID', 'COMMIT', 'STARTED']

const rowOf = ({ version, state, live, sessions, id, commit, startedAt, deadServlets }: VersionStatus): string[] => [
  version || '(none)',
  [state, live && 'live', deadServlets.length > 0 && 'dead servlet'].filter(Boolean).join(', '),
  String(sessions),
  id ? shortId(id) : 'unverified',
  commit?.replace(/^([\da-f]{12})[\da-f]+/, '$1') ?? '-',
  startedAt?.replace(/\.\d+/, '') ?? '-',
]

export function statusLines(status: Status): string[] {
  const { lines } = perServer(status, ({ versions }) =>
    versions.length > 0 ? table(HEADINGS, versions.map(rowOf)) : [`${status.path} is not deployed`],
  )
  if (status.servers.length === 1) return lines
  const verdict =
    status.agree === null
      ? 'Whether the servers agree is unverified: they have no witness.'
      : `The servers ${status.agree ? 'agree' : 'do not agree'}.`
  return [...lines, '', verdict]
}
