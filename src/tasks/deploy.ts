import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { builderOf } from '../checks/builder.js'
import { prepareEach, settleEach } from '../manager/fleet.js'
import { withNothingChanged } from '../release/change.js'
import { checkFit } from '../release/fit.js'
import { type Found, inspect, reviewHealthSettings, type Server, withServers } from '../release/server.js'
import { freshVersionFor } from '../release/versions.js'
import type { Run } from '../settings/run.js'
import { type Choice, choose, planByUpload, prepare } from '../strategies/deploy.js'
import type { Plan } from '../strategies/plan.js'
import { describePlans, type Released, rollOut } from '../strategies/rollout.js'
import { planUnchanged } from '../strategies/unchanged.js'
import { isFolder, withTemporaryFolder } from '../support/files.js'
import { type Prepared, prepareArtifact, readyWar } from './artifact.js'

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
  const { settings, signal } = run
  const { dryRun = false } = options
  settings.require('application', 'server', 'release')
  reviewHealthSettings(run)
  const ready = readyWar(run, options.war)
  // Beside the history, a WAR can be linked into it instead of copied.
  const parent = isFolder(settings.get('history')) && !dryRun ? settings.get('history') : os.tmpdir()
  return withServers(run, (servers) =>
    withTemporaryFolder(async (folder) => {
      const artifacts = await buildForEach(servers, run, ready, folder)
      const found = await inspect(servers)
      const choices = await chooseEach(found, artifacts, options)
      const plans = dryRun ? choices.map(planOnly) : await sendToEach(choices, signal)
      sayIfNothingToRestore(plans, run)
      const released = dryRun ? describePlans(plans) : await rollOut(plans, settings.get('batch'), signal)
      await settleEach(servers, (server) => server.removeAbandonedHelpers(signal))
      return resultOf(released, servers, artifacts, dryRun)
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

/** Fails, before anything is sent, if the WAR would not serve on one of the servers. */
function chooseEach(all: Found[], artifacts: Artifacts, { ifChanged }: DeployOptions): Promise<(Choice | Plan)[]> {
  const version = freshVersionFor(all.map(({ before }) => before))
  return prepareEach(all, (found) => {
    const { info, url, settings, events } = found.server
    const artifact = artifacts.get(info.tomcat) as Prepared
    const builder = builderOf(settings, artifact.built ? undefined : artifact.source)
    const warning = checkFit({ ...artifact.needs, id: artifact.identity.id }, info, new URL(url).host, builder)
    if (warning) events.warn(warning)
    const unchanged = ifChanged ? planUnchanged(found, artifact) : undefined
    return unchanged ?? choose(found, artifact, version, all.length === 1)
  })
}

/** Every server gets the release before the first is changed, so a full disk on one of them changes none. */
const sendToEach = (choices: (Choice | Plan)[], signal: AbortSignal): Promise<Plan[]> =>
  prepareEach(choices, async (choice) => {
    if ('kind' in choice) return choice
    return prepare(choice, signal).catch(async (error: unknown) => {
      throw await withNothingChanged(error, choice.server)
    })
  })

function planOnly(choice: Choice | Plan): Plan {
  if ('kind' in choice) return choice
  const plan = planByUpload(choice)
  if (!choice.hot) return plan
  const otherwise = choice.refusal ? [`refuse, since ${choice.refusal.message}`] : plan.steps
  return {
    ...plan,
    steps: ['if only pages and static files differ, change them with no restart; otherwise:', ...otherwise],
  }
}

function resultOf(released: Released[], servers: Server[], artifacts: Artifacts, dryRun: boolean): Deployed {
  const { source, built } = [...artifacts.values()].at(-1) as Prepared
  const withBytes = servers.map(({ info, helpers, uploadedBytes }, index) => ({
    ...(released[index] as Released),
    sentBytes: helpers.sentBytes + uploadedBytes,
    warBytes: fs.statSync((artifacts.get(info.tomcat) as Prepared).file).size,
  }))
  return { war: source, built, dryRun, servers: dryRun ? released : withBytes }
}

function sayIfNothingToRestore(plans: Plan[], { events }: Run): void {
  const exposed = plans.filter(({ canRestore }) => canRestore === false).length
  if (exposed === 0) return
  const where = plans.length > 1 ? ` on ${exposed} of ${plans.length} servers` : ''
  const text = `there is nothing to restore${where} if this release fails; --strategy parallel keeps the old one serving, with no history`
  if (plans.some(({ expected }) => expected.before.versions.length > 0)) events.warn(text)
  else events.step(`First deploy: ${text}`)
}
