import fs from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { isAnswerLost } from '../manager/failures.js'
import { displayName, SEE_LOG, type UploadOptions } from '../manager/manager.js'
import { asTcdError, TcdError } from '../support/errors.js'
import { formatBytes } from '../support/text.js'
import { busy } from './failures.js'
import type { Server } from './server.js'
import type { Outcome } from './verdict.js'
import { findVersion } from './versions.js'

const POLL_MS = 250
// A proxy may still be passing the upload on when tcd first asks.
const GRACE_MS = 2_000

/** Uploads a WAR and finds out what came of it, also when the answer is lost. */
export async function upload(
  server: Server,
  war: string,
  version: string,
  options: UploadOptions = {},
): Promise<Outcome> {
  const { manager, path, events } = server
  const name = displayName({ path, version })
  let wasRunning: boolean
  let isAllSent = false
  const onProgress = (sent: number, total: number): void => {
    isAllSent = sent === total
    events.progress('Uploading', sent, total, 'bytes')
  }
  try {
    // This also proves the credentials once more, and renews a Digest nonce that a long build outlived.
    const present = findVersion(await server.versions(), version)
    if (present && options.isNew) throw busy(path, `it has taken version ${version}`)
    wasRunning = present?.running ?? false
    options.signal?.throwIfAborted()
  } catch (error) {
    return { state: 'untouched', error: asTcdError(error) }
  }
  try {
    server.say(`Uploading ${formatBytes(fs.statSync(war).size)} as ${name}`)
    const { ok, message, lines } = await manager.upload({ path, version }, { file: war, onProgress }, options)
    if (ok) return { state: 'started' }
    // In every language, the refusal of an application that is being serviced is followed by a second verdict.
    if (/already (being serviced|exists)/.test(message) || lines.some((line) => /^\S+ - /.test(line)))
      return { state: 'untouched', error: busy(path, message) }
    const now = findVersion(await server.versions(), version)
    if (/but context failed to start/.test(message) || (now ? !now.running : wasRunning))
      return { state: 'failed', reason: message }
    return {
      state: 'untouched',
      error: new TcdError('manager-refused', `the Manager refused the WAR: ${message}`, SEE_LOG),
    }
  } catch (thrown) {
    const error = asTcdError(thrown)
    if (!isAnswerLost(error)) return { state: 'untouched', error }
    server.say(`No result (${error.message}); asking the server what happened`)
    const outcome = isAllSent ? watchStart(server, version, wasRunning, error) : watchCut(server, error)
    return outcome.catch((): Outcome => ({ state: isAllSent ? 'unknown' : 'untouched', error }))
  }
}

/** Waiting for Tomcat to notice the cut lets a second run start at once. */
async function watchCut(server: Server, error: TcdError): Promise<Outcome> {
  const deadline = Date.now() + (error.kind === 'interrupted' ? GRACE_MS : server.settings.get('timeout') * 1000)
  let activity
  while ((activity = await server.manager.activity()) === 'receiving' && Date.now() < deadline) await sleep(POLL_MS)
  // Tomcat hangs up on a large upload that it has refused.
  const wasRefused = error.is('connection-lost') && activity === 'starting'
  return { state: 'untouched', error: wasRefused ? busy(server.path, 'it seems: the upload was cut off') : error }
}

async function watchStart(server: Server, version: string, wasRunning: boolean, error: TcdError): Promise<Outcome> {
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
    if (waited > server.settings.get('timeout.start') * 1000 + GRACE_MS) return { state: 'unknown', error }
    await sleep(POLL_MS)
  }
}
