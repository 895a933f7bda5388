import { displayName, type Manager } from '../../manager/manager.js'
import type { Deployment } from '../../manager/replies.js'
import { onEach, withFleet } from '../../manager/fleet.js'
import { didNotStart } from '../../release/failures.js'
import { readState } from '../../release/state.js'
import { findVersion, liveVersion } from '../../release/versions.js'
import { hasCode, TcdError } from '../../support/errors.js'
import type { Run } from '../../settings/run.js'

export type Action = 'start' | 'stop' | 'reload' | 'undeploy'

export interface Controlled {
  url: string
  ok: true
  path: string
  /** The versions that were acted on; an empty one stands for an application without a version. */
  versions: string[]
  /** Another version that serves the path now. */
  stillServing?: string
}

/** Starts, stops or reloads the application on every server. */
export async function control(run: Run, action: Action): Promise<{ servers: Controlled[] }> {
  const servers = await withFleet(run.settings, run.events, ({ managers }) =>
    onEach(managers, (manager) => controlOn(manager, action, run)),
  )
  return { servers }
}

export async function controlOn(manager: Manager, action: Action, run: Run): Promise<Controlled> {
  const { all, named, newest } = await findVersions(manager, run)
  const chosen = action === 'undeploy' ? named : [(action === 'reload' && liveVersion(named)) || newest]
  // The lowest goes first, so that no older version takes over on the way.
  for (const deployment of chosen) await act(manager, action, deployment, run)
  const hasLeft = action === 'stop' || action === 'undeploy'
  const others = all.filter((each) => !chosen.includes(each) && (hasLeft || each.version > (chosen[0]?.version ?? '')))
  return {
    url: manager.url,
    ok: true,
    path: newest.path,
    versions: chosen.map(({ version }) => version),
    stillServing: liveVersion(others)?.version,
  }
}

/** Gives the application's versions on the server, and those of them that `app.version` names: at least one. */
export async function findVersions(
  manager: Manager,
  { settings, signal }: Run,
): Promise<{ all: Deployment[]; named: Deployment[]; newest: Deployment }> {
  const { path } = settings.get('path')
  const version = settings.get('app.version')
  const all = await manager.versionsAt(path, signal)
  const named = all.filter((each) => version === undefined || each.version === version)
  const newest = named.at(-1)
  if (newest) return { all, named, newest }
  const hint =
    all.length > 0
      ? `the server holds ${all.map(displayName).join(', ')}`
      : 'run "tcd deploy" first, or check path; "tcd list" shows what is there'
  throw new TcdError(
    'not-deployed',
    `${displayName({ path, version: version ?? '' })} is not deployed on ${new URL(manager.url).host}`,
    hint,
  )
}

async function act(manager: Manager, action: Action, deployment: Deployment, { settings, signal }: Run): Promise<void> {
  const name = displayName(deployment)
  if (action === 'reload' && !deployment.running)
    throw new TcdError('not-running', `${name} is stopped, so it cannot be reloaded`, 'run "tcd start"')
  const failure = async (what: string, reason?: string): Promise<TcdError> => {
    const { versions } = await readState(manager, settings.get('path'))
    return didNotStart(what, findVersion(versions, deployment.version)?.witness?.failures, reason)
  }
  await manager.control(action, deployment, signal).catch(async (error: unknown) => {
    throw action === 'start' && hasCode(error, 'manager-refused')
      ? await failure(`${name} did not start`, error.message)
      : error
  })
  // Tomcat says OK to a reload even when the application does not come back.
  if (
    action === 'reload' &&
    !(await manager.versionsAt(deployment.path)).some(
      ({ version, running }) => running && version === deployment.version,
    )
  ) {
    throw await failure(`${name} did not start again after the reload`)
  }
}
