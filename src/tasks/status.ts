import { onEach } from '../manager/fleet.js'
import { withServers } from '../release/connect.js'
import type { Server } from '../release/server.js'
import type { State } from '../release/state.js'
import { liveVersion, type Version } from '../release/versions.js'
import { agree, describeServing } from '../strategies/agreement.js'
import type { Run } from '../settings/run.js'
import { hasCode } from '../support/errors.js'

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

/** A release that the server keeps, and that a rollback can return to. */
export interface KeptStatus {
  /** The version that it ran as. */
  version: string
  id: string | null
  commit: string | null
  deployedAt: string
  kind: 'war' | 'folder'
}

export interface Status {
  path: string
  /** Whether every server runs one release; null where that cannot be told. */
  agree: boolean | null
  /** `kept` has the newest first, and is null where no helper could be asked. */
  servers: { url: string; ok: true; versions: VersionStatus[]; kept: KeptStatus[] | null }[]
}

export async function status(run: Run): Promise<Status> {
  const { settings, events } = run
  const contextPath = settings.get('path')
  const states = await withServers(run, (servers) =>
    onEach(
      servers,
      async (server) => {
        const state = await server.state()
        return { url: server.url, ...state, kept: await keptOn(server, state) }
      },
      (found) => ({ versions: versionsOf(found), note: describeServing(found.versions) }),
    ),
  )
  for (const { url, whyNoReports } of states)
    if (whyNoReports) events.warn(`${url} cannot tell which release runs: ${whyNoReports}`)
  return {
    path: contextPath.path,
    agree: agreementOf(states.map(({ versions }) => liveVersion(versions))),
    servers: states.map((found) => ({ url: found.url, ok: true, versions: versionsOf(found), kept: found.kept })),
  }
}

async function keptOn(server: Server, state: State): Promise<KeptStatus[] | null> {
  if (server.whyNoHelper) return null
  // Tomcat deploys nothing else during a start, so a helper would have to wait for its end.
  if (!(await server.manager.awaitIdle(1, 'starting'))) {
    server.events.step('The kept releases are not listed, since an application is starting')
    return null
  }
  const live = state.versions.at(-1)?.version ?? ''
  const sayWhyNot = (why: string): void => server.events.step(`The kept releases are not listed, since ${why}`)
  const report = await server
    .withHelper(() => server.askHelper(state, { command: 'Inspect', live }), sayWhyNot)
    .catch((error: unknown) => {
      if (!hasCode(error, 'disk-full')) throw error
      sayWhyNot(error.message)
    })
  const kept = report?.kept.map(({ version, id = null, commit = null, deployedAt, checksum }): KeptStatus => {
    return { version, id, commit, deployedAt, kind: checksum === undefined ? 'folder' : 'war' }
  })
  return kept?.toReversed() ?? null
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

function stateOf({ running, isGated, witness }: Version): VersionStatus['state'] {
  if (running) return isGated ? 'gated' : 'running'
  return witness?.state === 'starting' || witness?.state === 'failed' ? witness.state : 'stopped'
}
