import type { Helper, Step } from '../helper/helper.js'
import type { HelperReport } from '../helper/report.js'
import type { Reply } from '../manager/connection.js'
import { isAnswerLost } from '../manager/failures.js'
import { asTcdError, TcdError } from '../support/errors.js'
import { descriptorMissed } from './descriptor.js'
import { busy, overtaken } from './failures.js'
import type { Server } from './server.js'
import { afterFailedStart, awaitStart, isBeingServiced } from './upload.js'
import type { Outcome } from './verdict.js'
import { findVersion } from './versions.js'

/**
 * Has the helper put a release in place, and the Manager start it, in one request. With an empty `war` the Manager
 * copies nothing, and only has the Host deploy what has changed.
 */
export async function activate(
  server: Server,
  helper: Helper,
  step: Step,
  version: string,
  signal?: AbortSignal,
): Promise<Outcome> {
  if (signal?.aborted) return { state: 'untouched', error: asTcdError(signal.reason) }
  const query = { path: server.path, version, update: 'true', war: null, ...helper.query(step) }
  const send = (): Promise<Reply | TcdError> => server.manager.deploy(query, undefined, signal).catch(asTcdError)
  let reply = await send()
  if (reply instanceof TcdError && isAnswerLost(reply)) {
    const outcome = await afterLostAnswer(server, helper, step, version, reply)
    // An undo is what brings the site back, so one that did not arrive is sent once more.
    if (step !== 'undo' || outcome.state !== 'untouched') return outcome
    reply = await send()
  }
  let report = await helper.report().catch(() => 'unread' as const)
  if (report !== 'unread' && report?.state === step && !(reply instanceof TcdError) && isBeingServiced(reply)) {
    // autoDeploy had the application at that moment. The helper takes each step once, so the request can be repeated.
    await server.manager.awaitIdle(server.settings.get('timeout.start'), 'starting')
    reply = await send()
    report = await helper.report().catch(() => 'unread' as const)
  }
  if (report !== 'unread' && report?.state !== step)
    return { state: 'untouched', error: reply instanceof TcdError ? reply : refusalOf(server, report, version) }
  if (reply instanceof TcdError) return { state: 'unknown', error: reply }
  if (report !== 'unread') noteSurprises(server, report, step)
  return reply.ok || isBeingServiced(reply) ? { state: 'started' } : afterFailedStart(server, version, reply.message)
}

async function afterLostAnswer(
  server: Server,
  helper: Helper,
  step: Step,
  version: string,
  error: TcdError,
): Promise<Outcome> {
  server.events.step(`No result (${error.message}); asking the server what happened`)
  try {
    const wasRunning = findVersion(await server.versions(), version)?.running ?? false
    const outcome = await awaitStart(server, version, wasRunning, error)
    if (outcome.state === 'starting') return outcome
    const report = await helper.report()
    if (report?.state === step) {
      noteSurprises(server, report, step)
      return outcome.state === 'unknown' ? { state: 'started' } : outcome
    }
    // Without the helper the request can do nothing, should it still arrive.
    if (step !== 'undo') await server.helpers.remove(helper)
    return { state: 'untouched', error: report?.state === 'failed' ? refusalOf(server, report, version) : error }
  } catch {
    return { state: 'unknown', error }
  }
}

function noteSurprises(server: Server, report: HelperReport | undefined, step: Step): void {
  const noGate = report?.text('noGate')
  server.hasRestarted ||= report?.raw('restarted') !== 'false'
  if (noGate)
    server.events.warn(
      `there is no gate on this Tomcat, so visitors get the new version before it is proved: ${noGate}`,
    )
  if (step === 'hot' && server.hasRestarted)
    server.events.warn(`the application was restarted after all: ${report?.text('needsRestart')}`)
}

function refusalOf(server: Server, report: HelperReport | undefined, version: string): TcdError {
  if (!report) return busy(server.path, "it has removed this job's helper, which had lost contact")
  const reason = report.text('error') ?? 'the request did not reach it'
  if (report.raw('code') === 'busy') return busy(server.path, reason)
  if (report.raw('code') === 'overtaken') return overtaken(server.path, 'its release')
  if (report.raw('code') === 'open')
    return new TcdError(
      'open-on-server',
      `Windows lets no open file be replaced, and on the server ${reason}`,
      'try again when the download or the program that holds it has ended, or use --strategy parallel, which replaces no file',
    )
  if (report.raw('code') === 'descriptor')
    return descriptorMissed({ path: server.path, version }, `descriptor (${reason})`)
  return new TcdError(
    'helper-failed',
    `tcd's helper could not put the release in place: ${reason}`,
    'server.helper=false deploys without it',
  )
}
