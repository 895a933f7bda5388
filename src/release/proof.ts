import type { CheckedPage } from '../health/check.js'
import { displayName } from '../manager/manager.js'
import { TcdError } from '../support/errors.js'
import { unhealthy } from './failures.js'
import type { Report } from './report.js'
import type { State } from './state.js'
import type { Target } from './target.js'
import { type Applied, type Expected, faultIn, type Proof, proofOf, warningsOf } from './verdict.js'
import { findVersion } from './versions.js'

/** A release that is to be proved on one server. */
export interface Goal {
  target: Target
  expected: Expected
  /** A strategy's own objection to the release that has started. */
  objection?(witness: Report): TcdError | undefined
}

interface Attempt extends Goal {
  applied: Applied
  signal?: AbortSignal
}

/** Throws unless the expected release is the one that serves, and is healthy. */
export async function prove(goal: Goal, applied: Applied, signal?: AbortSignal): Promise<Proof> {
  const { target, expected } = goal
  const attempt = { ...goal, applied, signal }
  const started = await confirmRunning(attempt, false)
  const isGated = isGatedIn(started, expected)
  if (isGated) await passGate(attempt)
  const { now, pages } =
    isGated || target.settings.get('health') ? await checkAsVisitor(attempt) : { now: started, pages: [] }
  for (const warning of warningsOf(started, expected)) target.events.warn(warning)
  return proofOf(now, expected, applied, pages)
}

async function confirmRunning(attempt: Attempt, ranBefore: boolean): Promise<State> {
  const { target, expected, applied, signal } = attempt
  const now = await target.settledState(expected, applied, signal)
  const allowsDeadServlets = target.settings.get('witness.allow.dead.servlets')
  const witness = findVersion(now.versions, expected.version)?.witness
  const fault =
    faultIn(now, expected, applied, { ranBefore, allowsDeadServlets }) ?? (witness && attempt.objection?.(witness))
  if (fault) throw fault
  return now
}

/** Checks the new version while visitors still get the old one, and then lets them in. */
async function passGate(attempt: Attempt): Promise<void> {
  const { target, expected, signal } = attempt
  const { problem } = await target.checkHealth(signal, true)
  if (problem) {
    const { startLog } = await confirmRunning(attempt, true)
    throw unhealthy(displayName(expected), problem, startLog)
  }
  await target.openGate?.()
}

async function checkAsVisitor(attempt: Attempt): Promise<{ now: State; pages: CheckedPage[] }> {
  const { target, expected, signal } = attempt
  const { pages, problem } = await target.checkHealth(signal)
  // A check that passed or failed while another deploy took over says nothing about this one.
  const now = await confirmRunning(attempt, true)
  if (problem) throw unhealthy(displayName(expected), problem, now.startLog)
  if (isGatedIn(now, expected))
    throw new TcdError(
      'gate-closed',
      `${displayName(expected)} still gets no visitors`,
      'a proxy may have changed the query',
    )
  return { now, pages }
}

const isGatedIn = (now: State, { version }: Expected): boolean => findVersion(now.versions, version)?.isGated ?? false
