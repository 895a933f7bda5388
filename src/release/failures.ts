import { SEE_LOG } from '../manager/manager.js'
import { TcdError } from '../support/errors.js'
import type { Failure, Report } from './report.js'

/** The release itself is at fault, and not the connection or the server's set-up. Only then is the old one restored. */
export class ReleaseFailure extends TcdError {}

/** Something other than this release serves the path. It is someone else's, so nothing is restored over it. */
export class OtherRelease extends TcdError {}

export const unhealthy = (name: string, problem: string): ReleaseFailure =>
  new ReleaseFailure(
    'unhealthy',
    `${name} is unhealthy: ${problem}`,
    "see the application's log; if it only needs longer, raise health.timeout",
  )

/** `reason` is the Manager's, for when the witness has none. */
export function didNotStart(what: string, witness?: Report, reason = ''): ReleaseFailure {
  const root = rootCauseOf(witness?.failures)
  const error = root
    ? new ReleaseFailure('did-not-start', `${what}: ${root}`, 'mend the cause; --verbose shows more frames')
    : new ReleaseFailure('did-not-start', what + (reason && `: ${reason}`), SEE_LOG)
  return withCause(error, witness?.failures)
}

/** Tomcat counts an application as started though a servlet threw in init(). */
export function deadServlet(name: string, { deadServlets, failures }: Report): ReleaseFailure {
  const theirs = failures.filter(({ message }) => deadServlets.some((servlet) => message.includes(`[${servlet}]`)))
  const cause = theirs.length > 0 ? theirs : failures
  const names = deadServlets.map((each) => `"${each}"`).join(', ')
  const what = `${name} started, but its ${deadServlets.length > 1 ? 'servlets' : 'servlet'} ${names} failed in init()`
  const hint = 'mend the cause, or set witness.allow.dead.servlets=true to release it all the same'
  return withCause(
    new ReleaseFailure('dead-servlet', [what, rootCauseOf(cause)].filter(Boolean).join(': '), hint),
    cause,
  )
}

export const overtaken = (path: string, other: string): OtherRelease =>
  new OtherRelease(
    'overtaken',
    `another deploy of ${path} overlapped this one, and ${other} has taken over`,
    '"tcd status" shows what runs; deploy again if this release should win',
  )

export const busy = (name: string, sign: string): TcdError =>
  new TcdError('busy', `another deploy of ${name} is under way (${sign})`, 'run this one again when it has ended')

function rootCauseOf(failures: Failure[] = []): string | undefined {
  return failures[0]?.exceptions.at(-1)?.text.split('\n')[0]?.slice(0, 300)
}

const withCause = (error: ReleaseFailure, cause: Failure[] = []): ReleaseFailure =>
  cause.length > 0 ? error.withDetails({ cause }) : error
