import fs from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { leavesDoubt } from '../manager/failures.js'
import { displayName, SEE_LOG } from '../manager/manager.js'
import { asTcdError, serverError, type TcdError } from '../support/errors.js'
import { formatBytes } from '../support/text.js'
import type { Site } from './site.js'

/** What an upload did to the server. */
export type Effect =
  | { state: 'started'; error?: TcdError }
  /** The new WAR is in place and not running. */
  | { state: 'failed'; error: TcdError }
  | { state: 'untouched'; error: TcdError }
  /** Something runs, or the server cannot be asked; the WAR may or may not have arrived. */
  | { state: 'unknown'; error: TcdError }

const POLL_MS = 250
// A proxy may still be passing the upload on when tcd first asks.
const GRACE_MS = 2_000

/** Uploads a WAR and finds out what came of it, also when the answer is lost. */
export async function upload(site: Site, war: string, version: string, signal?: AbortSignal): Promise<Effect> {
  const { manager, path, events } = site
  const name = displayName({ path, version })
  let wasRunning: boolean
  let isAllSent = false
  const onProgress = (sent: number, total: number): void => {
    isAllSent = sent === total
    events.progress('Uploading', sent, total, 'bytes')
  }
  try {
    // This also proves the credentials once more, and renews a Digest nonce that a long build outlived.
    wasRunning = (await site.versions()).some((each) => each.version === version && each.running)
    signal?.throwIfAborted()
  } catch (error) {
    return { state: 'untouched', error: asTcdError(error) }
  }
  try {
    site.say(`Uploading ${formatBytes(fs.statSync(war).size)} as ${name}`)
    const reply = await manager.upload({ path, version }, { file: war, onProgress }, signal)
    if (reply.ok) return { state: 'started' }
    const now = (await site.versions()).find((each) => each.version === version)
    if (now?.running || (!now && !wasRunning))
      return {
        state: 'untouched',
        error: serverError('manager-refused', `the Manager refused the WAR: ${reply.message}`, SEE_LOG),
      }
    return { state: 'failed', error: serverError('did-not-start', `${name} did not start: ${reply.message}`, SEE_LOG) }
  } catch (thrown) {
    const error = asTcdError(thrown)
    if (!leavesDoubt(error)) return { state: 'untouched', error }
    site.say(`No result (${error.message}); asking the server what happened`)
    return watch(site, version, { wasRunning, isAllSent }, error).catch((): Effect => ({
      state: isAllSent ? 'unknown' : 'untouched',
      error,
    }))
  }
}

async function watch(
  site: Site,
  version: string,
  { wasRunning, isAllSent }: Record<string, boolean>,
  error: TcdError,
): Promise<Effect> {
  const start = Date.now()
  const limit = site.settings.get(isAllSent ? 'timeout.start' : 'timeout') * 1000
  let hasChanged = !wasRunning
  for (;;) {
    const activity = await activityOf(site)
    const now = (await site.versions()).find((each) => each.version === version)
    const waited = Date.now() - start
    // Waiting for Tomcat to notice the cut lets a second run start at once.
    if (!isAllSent && (activity !== 'receiving' || waited > limit)) return { state: 'untouched', error }
    hasChanged ||= activity === 'starting' || !now?.running
    const isIdle = activity === 'idle' || (activity === undefined && now?.running)
    if (isAllSent && isIdle && now?.running && hasChanged) return { state: 'started', error }
    if (isAllSent && isIdle && waited > GRACE_MS) {
      if (now?.running) return { state: 'unknown', error }
      if (!now && !wasRunning) return { state: 'untouched', error }
      return {
        state: 'failed',
        error: serverError('did-not-start', `${displayName({ path: site.path, version })} did not start`, SEE_LOG),
      }
    }
    if (waited > limit + GRACE_MS) return { state: 'unknown', error }
    await sleep(POLL_MS)
  }
}

/** `list` shows an application that is starting as stopped; only the Manager's threads tell the two apart. */
async function activityOf({ manager }: Site): Promise<'receiving' | 'starting' | 'idle' | undefined> {
  const dump = await manager.call({ command: 'threaddump', kind: 'question' }).then(
    ({ lines }) => lines.join('\n'),
    () => '',
  )
  if (!dump.includes('ManagerServlet.')) return undefined
  if (dump.includes('ManagerServlet.check(')) return 'starting'
  return dump.includes('ManagerServlet.doPut(') ? 'receiving' : 'idle'
}
