import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { builderOf } from '../checks/builder.js'
import { prepareEach, settleEach } from '../manager/fleet.js'
import { withNothingChanged } from '../release/change.js'
import { checkFit, checkLetterCase } from '../release/fit.js'
import { inspect, reviewHealthSettings, withServers } from '../release/connect.js'
import type { Found, Server } from '../release/server.js'
import { freshVersionFor } from '../release/versions.js'
import type { Run } from '../settings/run.js'
import { type Choice, choose, outline, prepare } from '../strategies/deploy.js'
import type { Outline, Plan } from '../strategies/plan.js'
import { asPlanned, type Released, rollOut } from '../strategies/rollout.js'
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
  /** This is false when a ready WAR was pushed. */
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
      const choices = await chooseEach(found, artifacts, options, run)
      const { source: war, built } = [...artifacts.values()].at(-1) as Prepared
      if (dryRun) return { war, built, dryRun, servers: describe(choices, run) }
      const plans = await sendToEach(choices, signal)
      sayIfNothingToRestore(plans, run)
      const released = await rollOut(plans, settings.get('batch'), signal)
      await settleEach(servers, (server) => server.removeAbandonedHelpers(signal))
      return { war, built, dryRun, servers: withBytes(released, servers, artifacts) }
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
function chooseEach(
  all: Found[],
  artifacts: Artifacts,
  { ifChanged }: DeployOptions,
  { settings, events }: Run,
): Promise<(Choice | Plan)[]> {
  const version = freshVersionFor(all.map(({ before }) => before))
  return prepareEach(all, (found) => {
    const { info, url } = found.server
    const artifact = artifacts.get(info.tomcat) as Prepared
    const builder = builderOf(settings, artifact.built ? undefined : artifact.source)
    const warning = checkFit({ ...artifact.needs, id: artifact.identity.id }, info, new URL(url).host, builder)
    if (warning) events.warn(warning)
    const caseWarning = checkLetterCase(artifact.file, info, new URL(url).host)
    if (caseWarning) events.warn(caseWarning)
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

function describe(choices: (Choice | Plan)[], run: Run): Released[] {
  const outlines = choices.map((choice) => ('kind' in choice ? choice : outline(choice)))
  sayIfNothingToRestore(outlines, run)
  return outlines.map(asPlanned)
}

const withBytes = (released: Released[], servers: Server[], artifacts: Artifacts): Released[] =>
  servers.map(({ info, helpers, uploadedBytes }, index) => ({
    ...(released[index] as Released),
    sentBytes: helpers.sentBytes + uploadedBytes,
    warBytes: fs.statSync((artifacts.get(info.tomcat) as Prepared).file).size,
  }))

function sayIfNothingToRestore(plans: Outline[], { events }: Run): void {
  const exposed = plans.filter(({ canRestore }) => canRestore === false).length
  if (exposed === 0) return
  const where = plans.length > 1 ? ` on ${exposed} of ${plans.length} servers` : ''
  const text = `there is nothing to restore${where} if this release fails`
  if (plans.every(({ expected }) => expected.before.versions.length === 0)) events.step(`First deploy: ${text}`)
  else events.warn(`${text}; --strategy parallel keeps the old one serving`)
}
