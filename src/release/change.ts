import { asTcdError, type TcdError } from '../support/errors.js'
import { failAlike, OtherRelease, ReleaseFailure, SlowStart } from './failures.js'
import { type Goal, prove } from './proof.js'
import type { Target } from './target.js'
import type { Outcome, Proof } from './verdict.js'

/** A planned change to one server. A strategy supplies the steps, and `carryOut` puts them in order. */
export interface Change extends Goal {
  kind: 'deploy' | 'rollback' | 'unchanged'
  apply(signal?: AbortSignal): Promise<Outcome>
  /** Runs once the release is proved. */
  confirm?(): Promise<void> | void
  /** Runs after a failure: it puts back what it can, and says what it did. */
  recover(error: TcdError): Promise<string | undefined>
}

/** Applies the change and proves it. If the proof fails, it recovers and throws. */
export async function carryOut(change: Change, interrupt?: AbortSignal): Promise<Proof> {
  const { target, kind } = change
  // A rollback is what brings a site back, so Ctrl-C does not stop it.
  const signal = kind === 'rollback' ? undefined : interrupt
  const outcome = await change.apply(signal)
  if (outcome.state === 'untouched') throw await withNothingChanged(outcome.error, target)
  const proof = await prove(change, outcome, signal).catch(async (thrown: unknown) => {
    const error = asTcdError(thrown)
    const aftermath = await change.recover(error).catch((failure: unknown) => asTcdError(failure).message)
    throw await withAftermath(kind === 'rollback' ? asRollbackFailure(error) : error, target, aftermath)
  })
  await change.confirm?.()
  return proof
}

/** Puts an earlier release back, `after` a failure, and proves it. Ctrl-C does not stop this, since it is what brings the site back. */
export async function restore(
  label: string,
  goal: Goal,
  apply: () => Promise<Outcome>,
  after?: TcdError,
): Promise<string> {
  goal.target.events.step(`Restoring ${label}`)
  try {
    const outcome = await apply()
    if (outcome.state === 'untouched') throw outcome.error
    await prove(goal, outcome)
    return `${label} was restored`
  } catch (thrown) {
    const error = asTcdError(thrown)
    if (failAlike(after, error))
      throw error.reworded({
        code: 'restore-failed',
        message: `${label} was put back, but fails in the same way, so the site is down: Tomcat needs a restart to free what the old release still holds, unless the cause lies outside the server`,
      })
    const message = error.is('unhealthy', 'dead-servlet')
      ? `${label} was restored, but ${error.message}`
      : `${label} could not be restored (${error.message})`
    throw error.reworded({ code: 'restore-failed', message })
  }
}

/** Gives the recovery of a release that took another's place. Nothing is restored over another's release, or over one that may be good. */
export function restoreIfAtFault(undo: (error: TcdError) => Promise<string | undefined>): Change['recover'] {
  return async (error) => {
    if (error instanceof ReleaseFailure) return undo(error)
    if (error instanceof OtherRelease) return undefined
    if (error instanceof SlowStart) return 'nothing can be restored until that start has ended'
    return error.is('interrupted')
      ? 'the new release may be in place, but was not checked'
      : 'the server does not show that the new WAR took over'
  }
}

const asRollbackFailure = (error: TcdError): TcdError =>
  error instanceof ReleaseFailure
    ? error.reworded({ code: 'rollback-failed', message: `the previous release does not work: ${error.message}` })
    : error

export const withNothingChanged = (error: unknown, target: Target): Promise<TcdError> =>
  withAftermath(asTcdError(error), target, 'nothing was changed')

/** Gives the error, with what tcd did about it and what visitors get now. */
async function withAftermath(error: TcdError, target: Target, aftermath?: string): Promise<TcdError> {
  const isUnfinished =
    error.is('interrupted', 'connection-lost', 'timeout', 'gateway-timeout') && !(error instanceof SlowStart)
  return error.reworded({
    message: [error.message, aftermath, await target.describeLive?.()].filter(Boolean).join('; '),
    hint: [isUnfinished && 'run the same command again to finish', error.hint].filter(Boolean).join('; ') || undefined,
  })
}
