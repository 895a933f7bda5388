import os from 'node:os'
import path from 'node:path'
import { builderOf } from '../checks/builder.js'
import type { Change } from '../release/change.js'
import { checkFit } from '../release/fit.js'
import { prepareEach, withFleet } from '../release/fleet.js'
import { planDeploy, planNothing } from '../release/plan.js'
import { describePlan, type Released, rollOut } from '../release/rollout.js'
import { greet, type Greeted, type Situation, situationOf } from '../release/site.js'
import { whyNoWitness } from '../release/verdicts.js'
import { nextVersion } from '../release/versions.js'
import { isFolder, withTemporaryFolder } from '../support/files.js'
import { type Prepared, prepareArtifact, readyWar } from './artifact.js'
import type { Context } from './context.js'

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

/** The WAR for each Tomcat release among the servers. */
type Artifacts = Map<string | undefined, Prepared>

export async function deploy(context: Context, options: DeployOptions = {}): Promise<Deployed> {
  const { settings, events, signal } = context
  const { dryRun = false } = options
  settings.require('application', 'server', 'release')
  const ready = readyWar(context, options.war)
  // Beside the history, a WAR can be linked into it instead of copied.
  const parent = isFolder(settings.get('history')) && !dryRun ? settings.get('history') : os.tmpdir()
  return withFleet(settings, events, (fleet) =>
    withTemporaryFolder(async (folder) => {
      const greeted = await greet(fleet, context)
      const artifacts = await obtain(context, ready, greeted, folder)
      const situations = await prepareEach(greeted, ({ site, info }) => situationOf(site, info))
      const changes = await plan(situations, artifacts, options)
      sayIfNothingToRestore(changes, context)
      const servers = dryRun ? describePlan(changes) : await rollOut(changes, settings.get('batch'), signal)
      const { source, built } = [...artifacts.values()].at(-1) as Prepared
      return { war: source, built, dryRun, servers }
    }, parent),
  )
}

async function obtain(
  context: Context,
  ready: string | undefined,
  servers: Greeted[],
  folder: string,
): Promise<Artifacts> {
  const artifacts: Artifacts = new Map()
  for (const release of new Set(servers.map(({ info }) => info.tomcat)))
    artifacts.set(release, await prepareArtifact(context, ready, path.join(folder, `${artifacts.size}.war`), release))
  return artifacts
}

/** Refuses what would not serve. */
function plan(situations: Situation[], artifacts: Artifacts, { ifChanged }: DeployOptions): Promise<Change[]> {
  const version = nextVersion(situations.flatMap(({ versions }) => versions.map((each) => each.version)))
  const planOne = (situation: Situation): Change => {
    const { site, info, url } = situation
    const artifact = artifacts.get(info.tomcat) as Prepared
    const builder = builderOf(site.settings, artifact.built ? undefined : artifact.source)
    const doubt = checkFit({ ...artifact.needs, id: artifact.identity.id }, info, new URL(url).host, builder)
    if (doubt) site.events.warn(doubt)
    const whyBlind = artifact.identity.witness ? situation.whyDeaf : whyNoWitness(artifact.identity)
    if (ifChanged && whyBlind) site.warn(`--if-changed cannot compare, so it deploys: ${whyBlind}`)
    const nothing = ifChanged && !whyBlind ? planNothing(situation, artifact) : undefined
    return nothing ?? planDeploy(situation, artifact, version, situations.length === 1)
  }
  return prepareEach(situations, (situation) => Promise.resolve(situation).then(planOne))
}

function sayIfNothingToRestore(changes: Change[], { events }: Context): void {
  const exposed = changes.filter(({ canRestore }) => canRestore === false).length
  if (exposed === 0) return
  const where = changes.length > 1 ? ` on ${exposed} of ${changes.length} servers` : ''
  const text = `there is nothing to restore${where} if this release fails; --strategy parallel keeps the old one serving, with no history`
  if (changes.some(({ before }) => before.versions.length > 0)) events.warn(text)
  else events.step(`First deploy: ${text}`)
}
