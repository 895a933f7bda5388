import { setTimeout as sleep } from 'node:timers/promises'
import { hasSecondVerdict, type Reply } from '../manager/connection.js'
import { isAnswerLost } from '../manager/failures.js'
import { displayName, POLL_MS, SEE_LOG } from '../manager/manager.js'
import { sizeOf, wholeFile } from '../manager/upload.js'
import { asTcdError, TcdError } from '../support/errors.js'
import { formatBytes } from '../support/text.js'
import { mayBeEarlyNine } from '../toolchain/lines.js'
import { busy } from './failures.js'
import type { Server } from './server.js'
import type { Outcome } from './verdict.js'
import { findVersion, type Version } from './versions.js'

export interface UploadOptions {
  /** The version must not be on the server. */
  isNew?: boolean
  /** A descriptor on the server, of which a new version gets a copy. */
  config?: string
  signal?: AbortSignal
}

interface Attempt extends UploadOptions {
  server: Server
  war: string
  version: string
  present?: Version
}

// A proxy may still be passing the upload on when tcd first asks.
const GRACE_MS = 2_000

/** Uploads a whole WAR through the Manager alone, in the way that is safest for this server. */
export async function upload(
  server: Server,
  war: string,
  version: string,
  options: UploadOptions = {},
): Promise<Outcome> {
  const attempt: Attempt = { ...options, server, war, version }
  try {
    // This also proves the credentials once more, and renews a Digest nonce that a long build outlived.
    attempt.present = findVersion((await server.state()).versions, version)
    if (attempt.present && options.isNew) throw busy(server.path, `it has taken version ${version}`)
    options.signal?.throwIfAborted()
  } catch (error) {
    return { state: 'untouched', error: asTcdError(error) }
  }
  // A new version has no WAR to lose. It alone gets a descriptor, since one that is copied onto itself is emptied.
  if (options.isNew) return send(attempt, { config: options.config && `file:${options.config}` })
  const { present } = attempt
  const mayTakeTag = !present || (present.witness && !/\.war$/i.test(present.docBase))
  return mayTakeTag ? uploadWithTag(attempt) : uploadByRename(attempt)
}

/**
 * With a tag, the second of two uploads is refused and harms nothing. But the Manager then keeps a copy in its work
 * folder and writes into the old WAR. So this is only for a WAR that was unpacked, and whose witness shows whether it worked.
 */
async function uploadWithTag(attempt: Attempt): Promise<Outcome> {
  const { server, version, present } = attempt
  const outcome = await send(attempt, { update: 'true', tag: 'tcd' })
  if (outcome.state === 'untouched') return outcome.error.is('manager-refused') ? uploadByRename(attempt) : outcome
  if (!['started', 'failed'].includes(outcome.state) || !present?.witness) return outcome
  // Most Tomcats say OK even though they could not write into the old WAR.
  const now = await server.state().catch(() => undefined)
  const isAsBefore = findVersion(now?.versions ?? [], version)?.witness?.startedAt === present.witness.startedAt
  return isAsBefore && !present.witness.source ? uploadByRename(attempt) : outcome
}

/** Without a tag the upload is renamed over the old WAR. Two at once share one temporary file, so this one waits its turn. */
async function uploadByRename(attempt: Attempt): Promise<Outcome> {
  const { server } = attempt
  if (!(await server.manager.awaitIdle(server.settings.get('timeout'), 'receiving')))
    return { state: 'untouched', error: busy(server.path, 'the Manager is receiving an upload') }
  const outcome = await send(attempt, { update: 'true' })
  // If another upload came in all the same, the Manager has deleted the old WAR, and the Host would soon undeploy it.
  const hasLostWar = outcome.state === 'untouched' && /Unable to rename/.test(outcome.error.message)
  return hasLostWar ? send({ ...attempt, signal: undefined }, { update: 'true' }) : outcome
}

/** Finds out what came of the upload, also when the answer is lost. */
async function send(
  { server, war, version, present, signal }: Attempt,
  how: Record<string, string | undefined>,
): Promise<Outcome> {
  const { manager, path, events } = server
  const wasRunning = present?.running ?? false
  let isAllSent = false
  const onProgress = (sent: number, total: number): void => {
    isAllSent = sent === total
    events.progress('Uploading', sent, total, 'bytes')
  }
  try {
    const body = { file: war, ranges: wholeFile(war), onProgress }
    events.step(`Uploading ${formatBytes(sizeOf(body))} as ${displayName({ path, version })}`)
    server.uploadedBytes += sizeOf(body)
    return await outcomeOf(await manager.deploy({ path, version, ...how }, body, signal), server, version, wasRunning)
  } catch (thrown) {
    const error = asTcdError(thrown)
    if (!isAnswerLost(error)) return { state: 'untouched', error }
    events.step(`No result (${error.message}); asking the server what happened`)
    const outcome = isAllSent ? awaitStart(server, version, wasRunning, error) : awaitCut(server, error)
    return outcome.catch((): Outcome => ({ state: isAllSent ? 'unknown' : 'untouched', error }))
  }
}

/** In every language, the refusal of an application that is being serviced is followed by a second verdict. */
export const isBeingServiced = (reply: Reply): boolean =>
  /already (being serviced|exists)/.test(reply.message) || hasSecondVerdict(reply)

async function outcomeOf(reply: Reply, server: Server, version: string, wasRunning: boolean): Promise<Outcome> {
  const { ok, message } = reply
  if (ok) return { state: 'started' }
  if (isBeingServiced(reply)) return { state: 'untouched', error: busy(server.path, message) }
  const now = findVersion(await server.versions(), version)
  if (/but context failed to start/.test(message) || (now ? !now.running : wasRunning))
    return afterFailedStart(server, version, message)
  return {
    state: 'untouched',
    error: new TcdError('manager-refused', `the Manager refused the WAR: ${message}`, SEE_LOG),
  }
}

/** An early Tomcat 9 also reports a failed start while autoDeploy is still starting the release. */
export async function afterFailedStart(server: Server, version: string, reason: string): Promise<Outcome> {
  if (mayBeEarlyNine(server.info.tomcat)) {
    if (!(await server.manager.awaitIdle(server.settings.get('timeout.start'), 'starting')))
      return { state: 'starting' }
    if (findVersion(await server.versions(), version)?.running) return { state: 'started' }
  }
  return { state: 'failed', reason }
}

/** Waiting for Tomcat to notice the cut lets a second run start at once. */
async function awaitCut({ manager, settings, path }: Server, error: TcdError): Promise<Outcome> {
  await manager.awaitIdle(error.is('interrupted') ? GRACE_MS / 1000 : settings.get('timeout'), 'receiving')
  // Tomcat hangs up on a large upload that it has refused.
  const wasRefused = error.is('connection-lost') && (await manager.activity()) === 'starting'
  return { state: 'untouched', error: wasRefused ? busy(path, 'it seems: the upload was cut off') : error }
}

/** Watches a start whose answer was lost with `error`. */
export async function awaitStart(
  server: Server,
  version: string,
  wasRunning: boolean,
  error: TcdError,
): Promise<Outcome> {
  const start = Date.now()
  let hasChanged = !wasRunning
  for (;;) {
    const activity = await server.manager.activity()
    const now = findVersion(await server.versions(), version)
    const waited = Date.now() - start
    hasChanged ||= !now?.running
    const isIdle = activity === 'idle' || (activity === undefined && now?.running)
    if (now?.running && hasChanged) return { state: 'started' }
    if (isIdle && waited > GRACE_MS) {
      if (now?.running) return { state: 'unknown', error }
      return !now && !wasRunning ? { state: 'untouched', error } : { state: 'failed' }
    }
    if (waited > server.settings.get('timeout.start') * 1000 + GRACE_MS)
      return activity === 'starting' ? { state: 'starting' } : { state: 'unknown', error }
    await sleep(POLL_MS)
  }
}
