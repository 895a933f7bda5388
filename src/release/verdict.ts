import type { CheckedPage } from '../health/check.js'
import { rootCauseOf } from '../manager/exceptions.js'
import { displayName } from '../manager/manager.js'
import type { TcdError } from '../support/errors.js'
import { apiOf } from '../toolchain/lines.js'
import { deadServlet, didNotStart, OtherRelease, overtaken, SlowStart } from './failures.js'
import { type Identity, isSameRelease, whyNoWitness } from './identity.js'
import { type Report, shortId } from './report.js'
import type { State } from './state.js'
import { findVersion } from './versions.js'

/** What should serve once a release is in place. */
export interface Expected {
  path: string
  /** This is empty for none. */
  version: string
  identity: Identity
  /** The server as it was found. */
  before: State
  /** The server's version of Tomcat, unless it hides that. */
  tomcat?: string
}

/** What putting a release in place did, as far as the server's answer tells. */
export type Applied =
  | { state: 'started' }
  | { state: 'failed'; reason?: string }
  /** The start has outlasted timeout.start. */
  | { state: 'starting' }
  /** The answer was lost, so the WAR may or may not have arrived. */
  | { state: 'unknown'; error: TcdError }

export type Outcome = Applied | { state: 'untouched'; error: TcdError }

/** Whether the server itself said that the release runs. */
export interface Proof {
  verified: boolean
  /** Why it did not. */
  unverified?: string
  id?: string
  commit?: string
  health: { status: 'passed' | 'not-made' | 'not-set'; pages: CheckedPage[] }
}

/** Gives an error unless the server may run the expected release. `ranBefore` says that it was seen to run. */
export function faultIn(
  now: State,
  expected: Expected,
  applied: Applied,
  { ranBefore = false, allowsDeadServlets = false } = {},
): TcdError | undefined {
  const { path, version, identity, before } = expected
  const name = displayName(expected)
  const own = findVersion(now.versions, version)
  const witness = own?.witness
  const ours = witness && isSameRelease(identity, witness) ? witness : undefined
  const others = ours ? undefined : witness
  const higher = now.versions.findLast((each) => each.running && each.version > version)
  const old = findVersion(before.versions, version)?.witness
  const failures = now.startLog?.length ? now.startLog : ours?.failures

  if (applied.state === 'starting' || (ours?.state === 'starting' && applied.state !== 'failed'))
    return new SlowStart(name)
  // A change with no restart gives a new id, and leaves the time of the start.
  if (others && (others.startedAt !== old?.startedAt || others.id !== old.id || ranBefore))
    return overtaken(path, `release ${shortId(others.id)}`)
  if (applied.state === 'unknown' && (!own?.running || others)) return applied.error
  if (applied.state === 'failed') return didNotStart(`${name} did not start`, failures, applied.reason)
  if (higher) return overtaken(path, displayName(higher))
  if (!own?.running) return didNotStart(`${name} ${ranBefore ? 'has stopped' : 'did not start'}`, failures)
  if (others || (!ours && !whyUnverified(now, expected))) {
    if (ranBefore) return overtaken(path, 'other code')
    return applied.state === 'unknown' ? applied.error : otherCode(expected, others)
  }
  return ours?.deadServlets.length && !allowsDeadServlets ? deadServlet(name, ours) : undefined
}

/** Says why a missing report proves nothing. Gives undefined where the witness should have made one. */
export function whyUnverified(now: State, { identity, tomcat }: Expected): string | undefined {
  if (!identity.witness) return whyNoWitness(identity)
  if (now.whyNoReports) return now.whyNoReports
  if (!tomcat) return 'the witness made no report, and the server hides which Tomcat it is'
  if (apiOf(tomcat) !== identity.witness)
    return `the witness is built for ${identity.witness}.servlet, which Tomcat ${tomcat} does not have`
  if (/^9\.0\.([12]?\d|30)$/.test(tomcat) && identity.hasOrdering?.())
    return 'before 9.0.31, Tomcat starts no witness in an application that orders its jars'
  return undefined
}

export function healthOf(pages: CheckedPage[]): Proof['health'] {
  if (pages.length === 0) return { status: 'not-set', pages }
  return { status: pages.some(({ notMade }) => notMade) ? 'not-made' : 'passed', pages }
}

/** Gives what a state with no fault proves. */
export function proofOf(now: State, expected: Expected, applied: Applied, pages: CheckedPage[]): Proof {
  const health = healthOf(pages)
  const witness = findVersion(now.versions, expected.version)?.witness
  if (witness) return { verified: true, id: witness.id, commit: witness.commit, health }
  if (applied.state === 'unknown') throw applied.error
  const { id, commit } = expected.identity
  return { verified: false, unverified: whyUnverified(now, expected), id, commit, health }
}

/** Gives what the user should know about a release that runs. */
export function* warningsOf(now: State, { version, identity, tomcat }: Expected): Generator<string> {
  const witness = findVersion(now.versions, version)?.witness
  const { staleCopy, pages } = witness ?? {}
  // With a witness, a dead servlet has failed the release already, or is allowed.
  const logged = witness ? undefined : rootCauseOf(now.startLog)
  if (logged) yield `the release started, but Tomcat logged an error on the way: ${logged}`
  if (staleCopy)
    yield `the server's ${staleCopy} is in force, and differs from this release's META-INF/context.xml: with copyXML Tomcat keeps the first copy, so bring that file up to date`
  // The plan has warned already of pages that were compiled for another Tomcat.
  const isForAnother = identity.tomcat && tomcat && identity.tomcat !== tomcat
  if (pages && !isForAnother) yield `first requests are slower, as ${pages}`
}

function otherCode(expected: Expected, witness?: Report): OtherRelease {
  const running = witness ? `release ${shortId(witness.id)}` : 'other code'
  return new OtherRelease(
    'other-code',
    `the Manager took the WAR, but ${displayName(expected)} runs ${running}; the likely cause is ${likelyCause(expected, witness)}`,
    "move the Context out of server.xml, or remove docBase from the descriptor, so that Tomcat uses the appBase's WAR",
  )
}

function likelyCause({ before }: Expected, witness?: Report): string {
  const inServerXml = 'a Context in conf/server.xml'
  if (!witness)
    return `${inServerXml}, or a docBase in ${before.descriptor ?? 'its descriptor'} that names a WAR elsewhere`
  return witness.descriptor && witness.source ? `the docBase ${witness.source} in ${witness.descriptor}` : inServerXml
}
