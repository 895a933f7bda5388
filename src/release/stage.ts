import fs from 'node:fs'
import type { Job } from '../helper/archive.js'
import type { Helper } from '../helper/helper.js'
import { type Cargo, diskFull, HelperUnavailable, type Started } from '../helper/helpers.js'
import { type Recipe, recipeFor, wholeRecipe } from '../helper/recipe.js'
import type { HelperReport, KeptRelease } from '../helper/report.js'
import { displayName } from '../manager/manager.js'
import { sizeOf } from '../manager/upload.js'
import { TcdError } from '../support/errors.js'
import { formatBytes } from '../support/text.js'
import { busy } from './failures.js'
import type { Artifact } from './identity.js'
import type { Server } from './server.js'
import type { State } from './state.js'

/** Where a release is to go, in the words of jvm/helper/Deploy.java. */
export interface Placement {
  version: string
  /** The version that runs now, which is compared and kept. */
  live: string
  /** This is false for a release that is not worth returning to. */
  keepsLive?: boolean
  gate?: boolean
  copiesDescriptor?: boolean
  mayBeHot?: boolean
}

/** Sends what the server lacks of a WAR. `inspection` lists the entries that it has. */
export async function stageWar(
  server: Server,
  { file, sha256 }: Artifact,
  placement: Placement,
  inspection: HelperReport,
  { zips, signal }: { zips?: string; signal?: AbortSignal },
): Promise<Started> {
  const { size } = fs.statSync(file)
  const send = ({ steps, sent }: Recipe, more: { zips?: string }): Promise<Started> => {
    const onProgress = (done: number, total: number): void => server.events.progress('Uploading', done, total, 'bytes')
    const cargo = { file, ranges: sent, recipe: steps, onProgress }
    // Tomcat hangs up on an upload that it has no room for, and so does not say why.
    const free = Number(inspection.raw('freeBytes') ?? Infinity)
    const needed = sizeOf(cargo) + size
    if (free < needed) throw diskFull(`it has ${formatBytes(free)} free, and needs ${formatBytes(needed)}`)
    const what = sizeOf(cargo) < size ? `the changes to ${formatBytes(size)}` : formatBytes(size)
    const version = placement.mayBeHot ? '' : placement.version
    server.events.step(`Uploading ${what} as ${displayName({ path: server.path, version })}`)
    return start(server, { ...placement, ...more, sha256, size }, cargo, signal)
  }
  const listing = inspection.raw('entries')
  const partial =
    listing === undefined ? undefined : await send(recipeFor(file, Buffer.from(listing, 'base64url')), { zips })
  if (partial && partial.report.raw('code') !== 'mismatch') return ready(server, partial)
  if (partial) {
    server.events.step(`Sending the whole WAR, since ${partial.report.text('error')}`)
    await server.helpers.remove(partial.helper)
  }
  return ready(server, await send(wholeRecipe(size), {}))
}

export async function stageKept(server: Server, kept: KeptRelease, placement: Placement): Promise<Started> {
  return ready(server, await start(server, { ...placement, kept: kept.number }))
}

/** For a start that tcd asks of the Manager: the helper then only listens to the log and watches the health check. */
export async function stageNothing(server: Server, before: State, version: string): Promise<Helper | undefined> {
  const stage = async (): Promise<Started> => ready(server, await start(server, { version, live: version }))
  const staged = before.whyNoReports ? undefined : await server.withHelper(stage, (why) => server.events.detail(why))
  return staged?.helper
}

function start(
  server: Server,
  job: Omit<Job, 'command'>,
  cargo: Cargo = { ranges: [] },
  signal?: AbortSignal,
): Promise<Started> {
  const keptReleases = server.settings.get('server.kept.releases')
  return server.helpers.start({ ...job, command: 'Deploy', keptReleases }, cargo, signal)
}

/** Makes a helper that has done its work the server's current one, and throws for one that has not. */
async function ready(server: Server, staged: Started): Promise<Started> {
  const { helper, report } = staged
  if (report.state === 'ready' && report.raw('seesQuery')) {
    helper.keepInContact()
    server.helper = helper
    return staged
  }
  await server.helpers.remove(helper)
  const reason = report.text('error') ?? "the query of tcd's requests does not reach it"
  if (report.raw('code') === 'disk-full') throw diskFull(reason)
  if (report.raw('code') === 'busy') throw busy(server.path, reason)
  if (report.raw('code') === 'damaged')
    throw new TcdError('nothing-to-restore', reason, 'deploy the older WAR with --war')
  throw new HelperUnavailable(reason)
}
