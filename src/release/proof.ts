import { displayName } from '../manager/manager.js'
import { TcdError } from '../support/errors.js'
import { unhealthy } from './failures.js'
import type { Gate } from './gate.js'
import { isGated, type Report } from './report.js'
import type { State } from './state.js'
import type { Target } from './target.js'
import { type Applied, type Expected, faultIn, type Proof, proofOf, warningsOf } from './verdict.js'
import { findVersion } from './versions.js'

/** A release that is to be proved on one server. */
export interface Goal {
  target: Target
  expected: Expected
  gate?: Gate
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
  const gate = isGated(witnessIn(started, expected)) ? goal.gate : undefined
  if (gate?.admitsCheck) await checkBehindGate(attempt, gate)
  await gate?.tell('open')
  const now = gate || target.settings.get('health') ? await checkAsVisitor(attempt) : started
  for (const warning of warningsOf(now, expected)) target.warn(warning)
  return proofOf(now, expected, applied)
}

async function confirmRunning(attempt: Attempt, ranBefore: boolean): Promise<State> {
  const { target, expected, applied, signal } = attempt
  const now = await target.settledState(expected, applied, signal)
  const allowsDeadServlets = target.settings.get('witness.allow.dead.servlets')
  const witness = witnessIn(now, expected)
  const fault =
    faultIn(now, expected, applied, { ranBefore, allowsDeadServlets }) ?? (witness && attempt.objection?.(witness))
  if (fault) throw fault
  return now
}

async function checkBehindGate(attempt: Attempt, gate: Gate): Promise<void> {
  const { target, expected, signal } = attempt
  const problem = await target.whyUnhealthy(signal, gate.key)
  if (!problem) return
  const now = await confirmRunning(attempt, true)
  // Where a proxy drops the gate's header, it was the old version that answered.
  if (witnessIn(now, expected)?.gate === 'reached') throw unhealthy(displayName(expected), problem)
}

async function checkAsVisitor(attempt: Attempt): Promise<State> {
  const { target, expected, signal } = attempt
  const problem = await target.whyUnhealthy(signal)
  // A check that passed or failed while another deploy took over says nothing about this one.
  const now = await confirmRunning(attempt, true)
  if (problem) throw unhealthy(displayName(expected), problem)
  if (isGated(witnessIn(now, expected)))
    throw new TcdError(
      'gate-closed',
      `${displayName(expected)} still gets no visitors`,
      'a proxy may have changed the query',
    )
  return now
}

const witnessIn = (now: State, { version }: Expected): Report | undefined => findVersion(now.versions, version)?.witness
