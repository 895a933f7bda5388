import { describe, expect, test } from 'vitest'
import { OtherRelease, ReleaseFailure, SlowStart } from '../../../src/release/failures.js'
import { faultIn, proofOf, warningsOf } from '../../../src/release/verdict.js'
import { liveVersion } from '../../../src/release/versions.js'
import { TcdError } from '../../../src/support/errors.js'
import { expectedOf, failure, NEW, OLD, stateOf, version } from './states.js'

const STARTED = { state: 'started' }
const LOST = { state: 'unknown', error: new TcdError('gateway-timeout', 'lost') }

describe('what a proof concludes', () => {
  const failed = { ...NEW, state: 'failed', failures: [failure('no database')] }
  const dead = { ...NEW, deadServlets: ['front'] }

  test.each([
    ['the release runs', [version(NEW)], STARTED, undefined],
    ['the release runs, though the answer was lost', [version(NEW)], LOST, undefined],
    ['the old release still runs', [version(OLD)], STARTED, [OtherRelease, 'other-code']],
    ['the old release still runs, and the answer was lost', [version(OLD)], LOST, [TcdError, 'gateway-timeout']],
    ['something with no witness runs', [version()], STARTED, [OtherRelease, 'other-code']],
    [
      'a repacked WAR with the same id runs',
      [version({ ...NEW, checksum: '9' })],
      STARTED,
      [OtherRelease, 'overtaken'],
    ],
    ['a third release has started', [version({ ...NEW, id: 'third' })], STARTED, [OtherRelease, 'overtaken']],
    ['a third release came with no restart', [version({ ...OLD, id: 'third' })], STARTED, [OtherRelease, 'overtaken']],
    ['a higher version runs', [version(NEW), version(OLD, { version: '2' })], STARTED, [OtherRelease, 'overtaken']],
    ['it did not start', [version(failed, { running: false })], { state: 'failed' }, [ReleaseFailure, 'did-not-start']],
    ['it is gone', [], STARTED, [ReleaseFailure, 'did-not-start']],
    ['a servlet is dead', [version(dead)], STARTED, [ReleaseFailure, 'dead-servlet']],
    ['it is still starting', [version(undefined, { running: false })], { state: 'starting' }, [SlowStart, 'timeout']],
  ])('when %s', (_, versions, applied, wanted) => {
    const fault = faultIn(stateOf(...versions), expectedOf(), applied)
    expect(fault && [fault.constructor, fault.code]).toEqual(wanted)
  })

  test("the helper's view of the log comes before the witness's", () => {
    const now = stateOf(version(failed, { running: false }))
    const messageOf = (state) => faultIn(state, expectedOf(), { state: 'failed', reason: 'FAIL' }).message
    expect([messageOf(now), messageOf({ ...now, startLog: [failure('two endpoints')] }), messageOf(stateOf())]).toEqual(
      ['/shop did not start: no database', '/shop did not start: two endpoints', '/shop did not start: FAIL'],
    )
  })

  test.each([
    ['did not build it', { identity: {} }, {}],
    ['witness=false', { identity: { id: 'new' } }, {}],
    ['security manager', {}, { whyNoReports: 'the server runs a security manager' }],
    ['hides which Tomcat', { tomcat: undefined }, {}],
    ['built for jakarta.servlet', { tomcat: '9.0.117' }, {}],
  ])('a release with no report is unverified, as for "%s"', (why, more, state) => {
    const now = { ...stateOf(version()), ...state }
    expect(faultIn(now, expectedOf(more), STARTED)).toBeUndefined()
    expect(proofOf(now, expectedOf(more), STARTED, [])).toMatchObject({
      verified: false,
      unverified: expect.stringContaining(why),
    })
    // With no report, a lost answer cannot be told from a lost upload.
    expect(() => proofOf(now, expectedOf(more), LOST, [])).toThrow('lost')
  })

  test('one page that proves nothing makes the whole check one that was not made', () => {
    const statusOf = (...pages) => proofOf(stateOf(version(NEW)), expectedOf(), STARTED, pages).health.status
    expect([statusOf(), statusOf({}), statusOf({}, { notMade: 'a form' })]).toEqual(['not-set', 'passed', 'not-made'])
  })

  test('pages for another Tomcat get no second warning', () => {
    const now = stateOf(version({ ...NEW, pages: 'the server compiles them' }))
    const warningsFor = (tomcat) => [...warningsOf(now, expectedOf({ identity: { id: 'new', tomcat } }))].length
    expect([warningsFor('10.1.59'), warningsFor('10.1.1')]).toEqual([1, 0])
  })
})

test('the live version is the highest that runs and is not behind a gate', () => {
  const versions = [{ version: '1' }, { version: '2', isGated: true }, { version: '3', running: false }]
  expect(liveVersion(versions.map((each) => version(NEW, each))).version).toBe('1')
})
