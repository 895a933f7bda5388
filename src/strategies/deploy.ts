import { healthAddresses, isOnServer, shownAddress } from '../health/addresses.js'
import { firstNeedingRestart, includesOf } from '../helper/hot-files.js'
import { innerZipsOf } from '../helper/recipe.js'
import type { HelperReport } from '../helper/report.js'
import { displayName } from '../manager/manager.js'
import { descriptorAtRisk, namesDocBase } from '../release/descriptor.js'
import type { Artifact } from '../release/identity.js'
import type { Found } from '../release/server.js'
import { type Placement, stageWar } from '../release/stage.js'
import { findVersion, isInAppBase, liveVersion, type Version } from '../release/versions.js'
import { TcdError } from '../support/errors.js'
import { planParallel, planParallelByUpload } from './parallel.js'
import type { Outline, Plan } from './plan.js'
import { type Staged, stagedWar } from './staged.js'
import { isWorthKeeping, planReplace, planReplaceByUpload } from './replace.js'

/** A WAR and the version that it is to be on one server. */
export interface Choice extends Found {
  artifact: Artifact
  version: string
  /** Whether it starts beside the live version, and not in its place. */
  isNewVersion: boolean
  isAlone: boolean
  /** The version that a change with no restart would go to. */
  hot?: Version
  /** Why Tomcat would accept an ordinary deploy while other code went on serving. */
  refusal?: TcdError
}

/** Chooses how a WAR goes onto one server, and throws if it cannot. `freshVersion` sorts above all in the fleet. */
export function choose(found: Found, artifact: Artifact, freshVersion: string, isAlone: boolean): Choice {
  const { settings } = found.server
  const { versions } = found.before
  const named = settings.get('app.version')
  const version = named ?? (settings.get('strategy') === 'parallel' ? freshVersion : '')
  const live = liveVersion(versions)
  const mayBeHot =
    settings.get('strategy.hot') && live === versions.at(-1) && (named ?? live?.version) === live?.version
  const hot = mayBeHot && live && isInAppBase(live, settings.get('path').baseName) ? live : undefined
  const refusal = refusalOf(found, version)
  if (refusal && !hot) throw refusal
  return {
    ...found,
    artifact,
    version,
    isNewVersion: version !== '' && !findVersion(versions, version),
    isAlone,
    hot,
    refusal,
  }
}

/** Sends the WAR through the helper where that can run, and gives the plan. The live release is not touched. */
export async function prepare(choice: Choice, signal: AbortSignal): Promise<Plan> {
  const { server, version, isAlone, hot } = choice
  const staged = await server.withHelper(
    () => send(choice, signal),
    (why) => server.events.warn(`${why}, so the whole WAR is uploaded and the server keeps no earlier release`),
  )
  const obstacle = server.settings.get('strategy.hot') ? whyRestart(choice, staged) : undefined
  if (staged && hot && !obstacle) return planReplace(choice, staged, hot.version, { isAlone, isHot: true })
  if (choice.refusal)
    throw obstacle ? choice.refusal.reworded({ message: `${obstacle}, and ${choice.refusal.message}` }) : choice.refusal
  if (obstacle && choice.before.versions.length > 0) server.events.step(`Deploying with a restart, since ${obstacle}`)
  if (!staged) return planByUpload(choice)
  return choice.isNewVersion ? planParallel(choice, staged, version) : planReplace(choice, staged, version, { isAlone })
}

/** A dry run deploys no helper, so it says what one would do. */
export function outline(choice: Choice): Outline {
  const { url, server, before, artifact, version, hot, refusal } = choice
  const replaced = findVersion(before.versions, version)
  const wouldKeep = replaced && isWorthKeeping(replaced) && !server.whyNoHelper && !before.whyNoReports
  const { steps, canRestore } = wouldKeep
    ? {
        steps: [
          `replace ${displayName(replaced)}`,
          'if it fails, restore the release that runs now, which the server keeps',
        ],
        canRestore: true,
      }
    : planByUpload(choice)
  const ordinary = refusal ? [`refuse, since ${refusal.message}`] : steps
  const first = hot ? ['if only pages and static files differ, change them with no restart; otherwise:'] : []
  return {
    url,
    expected: server.expect(before, version, artifact.identity),
    steps: [...first, ...ordinary],
    canRestore,
  }
}

function planByUpload(choice: Choice): Plan {
  const { server, before, artifact, version, isAlone } = choice
  if (!choice.isNewVersion) return planReplaceByUpload(choice, artifact, version, isAlone)
  const why = server.whyNoHelper ?? before.whyNoReports
  if (why && liveVersion(before.versions))
    server.events.warn(`there will be no gate, so visitors get the new version before it is proved: ${why}`)
  return planParallelByUpload(choice, artifact, version)
}

async function send(choice: Choice, signal: AbortSignal): Promise<Staged> {
  const { server, before, artifact, version, isNewVersion, hot } = choice
  const live =
    hot ??
    (isNewVersion ? (liveVersion(before.versions) ?? before.versions.at(-1)) : findVersion(before.versions, version))
  const zips = innerZipsOf(artifact.file)
  const inspection = await server.askHelper(before, { command: 'Inspect', live: live?.version ?? '', zips }, signal)
  const placement = {
    version,
    live: live?.version ?? (isNewVersion ? '' : version),
    keepsLive: !live || isWorthKeeping(live),
    mayBeHot: hot !== undefined,
    ...(isNewVersion && besideLive(choice, version, inspection)),
  }
  const started = await stageWar(server, artifact, placement, inspection, { zips, signal })
  return stagedWar(artifact, started, inspection.kept, server.settings.get('server.kept.releases') > 0)
}

/** Gives what a new version needs of the helper: the gate, and a copy of the server's descriptor. */
export function besideLive(found: Found, version: string, inspection: HelperReport): Partial<Placement> {
  const { server, before, url } = found
  const descriptor = inspection.text('hostDescriptor')
  if (descriptor && inspection.raw('doomsDescriptor') === 'true')
    throw descriptorAtRisk({ path: server.path, version }, descriptor)
  const elsewhere = healthAddresses(server.settings, url).find((address) => !isOnServer(address, url))
  if (elsewhere && liveVersion(before.versions))
    server.events.warn(
      `there will be no gate for ${shownAddress(elsewhere)}: it is not on the Manager's host and port, so it is checked only once visitors get the new version`,
    )
  return { gate: true, copiesDescriptor: descriptor !== undefined && !namesDocBase(found, inspection.raw('source')) }
}

/** Says why a release needs a restart. Gives undefined if it needs none. */
function whyRestart({ server, artifact, hot }: Choice, staged?: Staged): string | undefined {
  if (!staged) return server.whyNoHelper
  if (!hot) return 'the release is not for a version that runs from the appBase now'
  return whyNotHot(staged.report, includesOf(artifact.file))
}

export function whyNotHot(report: HelperReport, includes: Set<string>): string | undefined {
  const differences = report.raw('differences')?.split('\n').filter(Boolean)
  if (!differences) return report.text('needsRestart')
  const file = firstNeedingRestart(differences, includes)
  return file && `${file} differs`
}

function refusalOf({ server: { settings, path }, before: { versions } }: Found, version: string): TcdError | undefined {
  const highest = versions.at(-1)
  if (highest && highest.version > version) {
    const effect = `${displayName(highest)} is on the server, and would ${highest.running ? 'go on serving' : 'take over at the next restart'}`
    if (version === '')
      return new TcdError(
        'versioned-deployment',
        `${effect} in place of a deploy with no version`,
        'use --strategy parallel, or run "tcd undeploy" first',
      )
    return new TcdError(
      'version-too-low',
      `${effect} in place of version ${version}`,
      'Tomcat compares versions as text, so 9 beats 10: choose one that sorts higher, or leave --app-version out and use --strategy parallel',
    )
  }
  const same = findVersion(versions, version)
  if (same && settings.get('strategy') === 'parallel')
    return new TcdError(
      'version-taken',
      `${displayName(same)} is on the server already`,
      'choose a higher --app-version, or leave it out',
    )
  if (same && !isInAppBase(same, settings.get('path').baseName))
    return new TcdError(
      'foreign-doc-base',
      `${path} is served from ${same.docBase}, where a context descriptor or server.xml puts it, so Tomcat would ignore an uploaded WAR`,
      'remove that docBase, or use --strategy parallel',
    )
  return undefined
}
