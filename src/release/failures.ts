import type { HealthProblem } from '../health/problems.js'
import { type Failure, rootCauseOf } from '../manager/exceptions.js'
import { SEE_LOG } from '../manager/manager.js'
import { TcdError } from '../support/errors.js'
import type { Report } from './report.js'

/** The release itself is at fault, and not the connection or the server's set-up. Only then is the old one restored. */
export class ReleaseFailure extends TcdError {
  /** What the server logged. */
  failures: Failure[] = []

  causedBy(failures: Failure[] = []): this {
    this.failures = failures
    return failures.length > 0 ? this.withDetails({ cause: failures }) : this
  }
}

/** Something other than this release serves the path. It is someone else's, so nothing is restored over it. */
export class OtherRelease extends TcdError {}

/** The release is still starting, and Tomcat deploys and undeploys nothing until that has ended. */
export class SlowStart extends TcdError {
  constructor(name: string) {
    super(
      'timeout',
      `${name} is still starting, and has outlasted timeout.start`,
      'raise timeout.start, or see where it hangs with "tcd manager threaddump"',
    )
  }
}

/** What was logged during the start may explain a page that fails, as when a servlet died in init(). */
export function unhealthy(
  name: string,
  { message, hint, cause = [] }: HealthProblem,
  startLog: Failure[] = [],
): ReleaseFailure {
  const logged = cause.length === 0 ? rootCauseOf(startLog) : undefined
  const text = `${name} is unhealthy: ${message}${logged ? `; as it started, Tomcat logged ${logged}` : ''}`
  return new ReleaseFailure('unhealthy', text, hint).causedBy([...cause, ...startLog])
}

/** `reason` is the Manager's, for when nothing was seen in the log. */
export function didNotStart(what: string, failures: Failure[] = [], reason = ''): ReleaseFailure {
  const root = rootCauseOf(failures)
  return root
    ? new ReleaseFailure('did-not-start', `${what}: ${root}`, 'mend the cause; --verbose shows more frames').causedBy(
        failures,
      )
    : new ReleaseFailure('did-not-start', what + (reason && `: ${reason}`), SEE_LOG)
}

/** Tomcat counts an application as started though a servlet threw in init(). */
export function deadServlet(name: string, { deadServlets, failures }: Report): ReleaseFailure {
  const theirs = failures.filter(({ message }) => deadServlets.some((servlet) => message.includes(`[${servlet}]`)))
  const cause = theirs.length > 0 ? theirs : failures
  const names = deadServlets.map((each) => `"${each}"`).join(', ')
  const what = `${name} started, but its ${deadServlets.length > 1 ? 'servlets' : 'servlet'} ${names} failed in init()`
  const hint = 'mend the cause, or set witness.allow.dead.servlets=true to release it all the same'
  return new ReleaseFailure('dead-servlet', [what, rootCauseOf(cause)].filter(Boolean).join(': '), hint).causedBy(cause)
}

export const overtaken = (path: string, other: string): OtherRelease =>
  new OtherRelease(
    'overtaken',
    `another deploy of ${path} overlapped this one, and ${other} has taken over`,
    '"tcd status" shows what runs; deploy again if this release should win',
  )

export const busy = (name: string, sign: string): TcdError =>
  new TcdError('busy', `another deploy of ${name} is under way (${sign})`, 'run this one again when it has ended')

/** Tells whether two releases failed on one root cause. Numbers may differ, as a thread's or an object's does. */
export function failAlike(first: unknown, second: unknown): boolean {
  const [a, b] = [first, second].map((error) =>
    error instanceof ReleaseFailure ? rootCauseOf(error.failures)?.replace(/@[\da-f]+|\d+/g, '') : undefined,
  )
  return a !== undefined && a === b
}

const HELD_BY_ANOTHER =
  /BindException|InstanceAlreadyExists|OverlappingFileLock|LockObtainFailed|(?<!account (is |has been )?)\block(ed|s)?\b|already (in use|bound|loaded|registered|booted|exists|running)|another (instance|process|CacheManager)/i

/** Tells whether the cause reads as a port, a lock or a name that only one application can have at a time. */
export const isAboutSomethingHeld = (error: unknown): boolean =>
  error instanceof ReleaseFailure &&
  error.failures.some(({ exceptions }) => exceptions.some(({ text }) => HELD_BY_ANOTHER.test(text)))
