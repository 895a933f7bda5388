import { onEach, withFleet } from '../manager/fleet.js'
import { isGated } from '../release/report.js'
import { readState, type State } from '../release/state.js'
import { liveVersion, type Version } from '../release/versions.js'
import { agree, describeServing } from '../strategies/agreement.js'
import type { Run } from '../settings/run.js'

export interface VersionStatus {
  version: string
  /** `gated` runs, but gets no visitor until its deploy has proved it. */
  state: 'running' | 'gated' | 'starting' | 'stopped' | 'failed'
  /** Whether a visitor with no session gets it. */
  live: boolean
  sessions: number
  /** These are null where there is no witness. */
  id: string | null
  commit: string | null
  startedAt: string | null
  deadServlets: string[]
}

export interface Status {
  path: string
  /** Whether every server runs one release; null where that cannot be told. */
  agree: boolean | null
  servers: { url: string; ok: true; versions: VersionStatus[] }[]
}

export async function status({ settings, events }: Run): Promise<Status> {
  const contextPath = settings.get('path')
  const states = await withFleet(settings, events, ({ managers }) =>
    onEach(
      managers,
      async (manager) => ({ url: manager.url, ...(await readState(manager, contextPath)) }),
      (found) => ({ versions: versionsOf(found), note: describeServing(found.versions) }),
    ),
  )
  for (const { url, whyNoReports } of states)
    if (whyNoReports) events.warn(`${url} cannot tell which release runs: ${whyNoReports}`)
  return {
    path: contextPath.path,
    agree: agreementOf(states.map(({ versions }) => liveVersion(versions))),
    servers: states.map((found) => ({ url: found.url, ok: true, versions: versionsOf(found) })),
  }
}

function agreementOf(live: (Version | undefined)[]): boolean | null {
  const serving = live.filter((each) => each !== undefined)
  if (serving.length < live.length) return serving.length === 0
  // A WAR with a witness is never the same as one without.
  if (new Set(serving.map(({ witness }) => !witness)).size > 1) return false
  return agree(serving.map(({ version, witness }) => ({ version, id: witness?.id }))) ?? null
}

const versionsOf = (found: State): VersionStatus[] =>
  found.versions.map((each) => ({
    version: each.version,
    state: stateOf(each),
    live: each === liveVersion(found.versions),
    sessions: each.sessions,
    id: each.witness?.id ?? null,
    commit: each.witness?.commit ?? null,
    startedAt: each.witness?.startedAt ?? null,
    deadServlets: each.witness?.deadServlets ?? [],
  }))

function stateOf({ running, witness }: Version): VersionStatus['state'] {
  if (running) return isGated(witness) ? 'gated' : 'running'
  return witness?.state === 'starting' || witness?.state === 'failed' ? witness.state : 'stopped'
}
