import os from 'node:os'
import path from 'node:path'
import { builderOf } from '../checks/builder.js'
import { prepareEach, withFleet } from '../manager/fleet.js'
import { checkFit } from '../release/fit.js'
import { connect, type Found, inspect, type Server } from '../release/server.js'
import { nextVersion } from '../release/versions.js'
import { planDeploy } from '../strategies/choose.js'
import type { Plan } from '../strategies/plan.js'
import { describePlans, type Released, rollOut } from '../strategies/rollout.js'
import { planUnchanged } from '../strategies/unchanged.js'
import { isFolder, withTemporaryFolder } from '../support/files.js'
import { type Prepared, prepareArtifact, readyWar } from './artifact.js'
import type { Run } from '../settings/run.js'

export interface DeployOptions {
  war?: string
  dryRun?: boolean
  ifChanged?: boolean
}

export interface Deployed {
  war: string
  /** False when a ready WAR was pushed. */
  built: boolean
  dryRun: boolean
  servers: Released[]
}

/** The WAR for each Tomcat version among the servers. */
type Artifacts = Map<string | undefined, Prepared>

export async function deploy(run: Run, options: DeployOptions = {}): Promise<Deployed> {
  const { settings, events, signal } = run
  const { dryRun = false } = options
  settings.require('application', 'server', 'release')
  const ready = readyWar(run, options.war)
  // Beside the history, a WAR can be linked into it instead of copied.
  const parent = isFolder(settings.get('history')) && !dryRun ? settings.get('history') : os.tmpdir()
  return withFleet(settings, events, (fleet) =>
    withTemporaryFolder(async (folder) => {
      const servers = await connect(fleet, signal)
      const artifacts = await buildForEach(servers, run, ready, folder)
      const found = await inspect(servers)
      const plans = await planEach(found, artifacts, options)
      sayIfNothingToRestore(plans, run)
      const released = dryRun ? describePlans(plans) : await rollOut(plans, settings.get('batch'), signal)
      const { source, built } = [...artifacts.values()].at(-1) as Prepared
      return { war: source, built, dryRun, servers: released }
    }, parent),
  )
}

async function buildForEach(
  servers: Server[],
  run: Run,
  ready: string | undefined,
  folder: string,
): Promise<Artifacts> {
  const artifacts: Artifacts = new Map()
  for (const tomcat of new Set(servers.map(({ info }) => info.tomcat)))
    artifacts.set(tomcat, await prepareArtifact(run, ready, path.join(folder, `${artifacts.size}.war`), tomcat))
  return artifacts
}

/** Fails, before any server is changed, if the WAR would not serve on one of them. */
function planEach(all: Found[], artifacts: Artifacts, { ifChanged }: DeployOptions): Promise<Plan[]> {
  const version = nextVersion(all.flatMap(({ before }) => before.versions.map((each) => each.version)))
  return prepareEach(all, (found) => {
    const { info, url, settings, events } = found.server
    const artifact = artifacts.get(info.tomcat) as Prepared
    const builder = builderOf(settings, artifact.built ? undefined : artifact.source)
    const warning = checkFit({ ...artifact.needs, id: artifact.identity.id }, info, new URL(url).host, builder)
    if (warning) events.warn(warning)
    const unchanged = ifChanged ? planUnchanged(found, artifact) : undefined
    return unchanged ?? planDeploy(found, artifact, version, all.length === 1)
  })
}

function sayIfNothingToRestore(plans: Plan[], { events }: Run): void {
  const exposed = plans.filter(({ canRestore }) => canRestore === false).length
  if (exposed === 0) return
  const where = plans.length > 1 ? ` on ${exposed} of ${plans.length} servers` : ''
  const text = `there is nothing to restore${where} if this release fails; --strategy parallel keeps the old one serving, with no history`
  if (plans.some(({ expected }) => expected.before.versions.length > 0)) events.warn(text)
  else events.step(`First deploy: ${text}`)
}
