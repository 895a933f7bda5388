import type { HelperReport, KeptRelease } from '../helper/report.js'
import { displayName } from '../manager/manager.js'
import type { History, HistoryEntry } from '../release/history.js'
import type { Found, Server } from '../release/server.js'
import { stageKept, stageNothing } from '../release/stage.js'
import { liveVersion, type Version } from '../release/versions.js'
import { TcdError } from '../support/errors.js'
import { besideLive, whyNotHot } from './deploy.js'
import { planFromHistory } from './history.js'
import { planParallel } from './parallel.js'
import type { Outline, Plan } from './plan.js'
import { labelOf, stagedKept } from './staged.js'
import { planReplace } from './replace.js'
import { planSwitchBack } from './switch-back.js'

/** Where the release before the live one is to be had. */
export type Previous =
  | { from: 'version'; version: Version }
  | { from: 'kept'; release: KeptRelease }
  | { from: 'history'; entry: HistoryEntry }

/** `kept` is undefined where the server was not asked. */
export function findPrevious(
  versions: Version[],
  kept: KeptRelease[] | undefined,
  history: () => History,
  isReplaceable: boolean,
): Previous | undefined {
  const newest = versions.at(-1)
  const version = newest?.version ?? ''
  const liveId = newest?.running ? newest.witness?.id : undefined
  const release = kept?.at(-1)
  const older = liveVersion(versions.slice(0, -1)) ?? versions.at(-2)
  const wasReplacedInPlace = release?.version === version && release.replacedBy !== 'version'
  if (older && !wasReplacedInPlace) return { from: 'version', version: older }
  // A server that keeps releases knows of a rollback from another machine, and the history does not.
  const trustsHistory = !release || history().deployedAlone(liveId)
  const entry = isReplaceable && trustsHistory ? history().previous(version, liveId) : undefined
  if (entry && (!kept || !entry.isKnownToServer || history().deployedAlone(liveId))) return { from: 'history', entry }
  return release && { from: 'kept', release }
}

/** Finds the previous release and gets it ready. The live one is not touched. */
export async function prepareRollback(found: Found, freshVersion: string): Promise<Plan> {
  const { server, before } = found
  const inspect = (): Promise<HelperReport> =>
    server.askHelper(before, { command: 'Inspect', live: before.versions.at(-1)?.version ?? '' })
  return planFor(found, await server.withHelper(inspect, warningOn(server)), freshVersion)
}

async function planFor(found: Found, inspection: HelperReport | undefined, freshVersion: string): Promise<Plan> {
  const { server, before } = found
  const newest = before.versions.at(-1)
  const previous = findPrevious(before.versions, inspection?.kept, () => server.history(), mayReplace(found))
  if (previous?.from === 'version' && newest) {
    const needsHelper = inspection && (server.settings.get('health') || !previous.version.running)
    if (needsHelper) await stageNothing(server, before, previous.version.version)
    return planSwitchBack(found, newest, previous.version)
  }
  if (previous?.from === 'history')
    return planFromHistory(
      found,
      previous.entry,
      newest?.version ?? '',
      newest?.running ? newest.witness?.id : undefined,
    )
  if (previous?.from !== 'kept' || !inspection) throw nothingToRestore(found)
  const stage = (): Promise<Plan> =>
    planKept(found, previous.release, inspection, mayReplace(found) ? undefined : freshVersion)
  const plan = await server.withHelper(stage, warningOn(server))
  if (!plan) throw nothingToRestore(found)
  return plan
}

/** A kept release takes the live one's place, or else starts beside it as `freshVersion`. */
async function planKept(
  found: Found,
  release: KeptRelease,
  inspection: HelperReport,
  freshVersion?: string,
): Promise<Plan> {
  const { server, before } = found
  const newest = before.versions.at(-1)
  const live = newest?.version ?? ''
  const version = freshVersion ?? live
  const mayBeHot = release.replacedBy === 'hot' || server.settings.get('strategy.hot')
  const beside = freshVersion === undefined ? {} : besideLive(found, version, inspection)
  const started = await stageKept(server, release, { version, live, mayBeHot, ...beside })
  const staged = stagedKept(release, started, newest?.witness?.id)
  // Every file that a hot change brought may also be taken back that way.
  const includes = new Set(release.replacedBy === 'hot' ? staged.report.raw('differences')?.split('\n') : [])
  const isHot = mayBeHot && !whyNotHot(staged.report, includes)
  const plan =
    freshVersion === undefined || isHot
      ? planReplace(found, staged, live, { isHot })
      : planParallel(found, staged, version)
  return { ...plan, steps: [`restore ${labelOf(release)}`] }
}

/** A dry run deploys no helper, and so cannot ask what the server keeps. */
export async function outlineRollback(found: Found, freshVersion: string): Promise<Outline> {
  const { url, server, before } = found
  if (server.whyNoHelper ?? before.whyNoReports) return planFor(found, undefined, freshVersion)
  const previous = findPrevious(before.versions, undefined, () => server.history(), mayReplace(found))
  if (previous?.from === 'version') return planFor(found, undefined, freshVersion)
  const otherwise = previous?.from === 'history' ? `, or else ${labelOf(previous.entry)} from the history` : ''
  return {
    url,
    expected: server.expect(before, before.versions.at(-1)?.version ?? '', {}),
    steps: [`restore the newest release that the server keeps, which "tcd status" shows${otherwise}`],
  }
}

/** A version that the parallel strategy named is never deployed over. */
function mayReplace({ server, before }: Found): boolean {
  const live = before.versions.at(-1)?.version ?? ''
  return live === '' || server.settings.get('app.version') === live
}

const warningOn = (server: Server) => (why: string) =>
  server.events.warn(`${why}, so the releases that the server keeps cannot be used`)

function nothingToRestore(found: Found): TcdError {
  const { url, server, before } = found
  const { host } = new URL(url)
  const newest = before.versions.at(-1)
  const message =
    newest && !mayReplace(found)
      ? `${displayName(newest)} is the only version on ${host}, and there is no previous release`
      : `there is no previous release of ${server.path} on ${host} or in ${server.settings.get('history')}`
  const why = server.whyNoHelper
    ? `. ${server.whyNoHelper}, so a rollback needs the history of the machine that deployed, or an older version`
    : ''
  return new TcdError('nothing-to-restore', message, `deploy the older WAR with --war${why}`)
}
