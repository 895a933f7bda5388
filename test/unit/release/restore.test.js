import path from 'node:path'
import { describe, expect, test } from 'vitest'
import { carryOut, restore, restoreIfAtFault } from '../../../src/release/change.js'
import { History } from '../../../src/release/history.js'
import { findPrevious } from '../../../src/strategies/rollback.js'
import { interruption, TcdError } from '../../../src/support/errors.js'
import { hashOf } from '../../../src/support/hash.js'
import { settingsIn, temporaryFolder, writeFiles } from '../../support/project.js'
import { expectedOf, failure, NEW, OLD, stateOf, version } from './states.js'

const STARTED = { state: 'started' }
const failedWith = (report, text) =>
  stateOf(version({ ...report, state: 'failed', failures: [failure(text)] }, { running: false }))

/** Carries a replacement out on a target that shows `now`, and `restored` once the old release is put back. */
async function outcomeOf({ now, applied = STARTED, health = () => ({ pages: [] }), restored = stateOf(version(OLD)) }) {
  let isRestored = false
  const target = {
    settings: settingsIn(temporaryFolder(), { health: '/ping' }),
    events: { step() {}, warn() {} },
    settledState: async () => (isRestored ? restored : now),
    checkHealth: async () => (isRestored ? { pages: [] } : health()),
  }
  const putBack = async () => {
    isRestored = true
    return STARTED
  }
  const old = { target, expected: expectedOf({ identity: { id: 'old', witness: 'jakarta' }, before: now }) }
  const recover = restoreIfAtFault((error) => restore('the old release', old, putBack, error))
  const change = { kind: 'deploy', target, expected: expectedOf(), apply: async () => applied, recover }
  const { code, message } = await carryOut(change).catch((error) => error)
  return { code, message, isRestored }
}

describe('what is restored', () => {
  const running = stateOf(version(NEW))
  const lost = new TcdError('connection-lost', 'cut')
  const interrupt = () => Promise.reject(interruption())

  test.each([
    ['a good release', { now: running }, undefined, false],
    ['a release that does not start', { now: failedWith(NEW, 'no database') }, 'did-not-start', true],
    ['a dead servlet', { now: stateOf(version({ ...NEW, deadServlets: ['front'] })) }, 'dead-servlet', true],
    ['an unhealthy release', { now: running, health: () => ({ problem: { message: 'HTTP 500' } }) }, 'unhealthy', true],
    ["another deploy's release", { now: stateOf(version({ ...NEW, id: 'third' })) }, 'overtaken', false],
    ['other code', { now: stateOf(version(OLD)) }, 'other-code', false],
    ['a check that was interrupted', { now: running, health: interrupt }, 'interrupted', false],
    ['an upload that was cut', { applied: { state: 'untouched', error: lost } }, 'connection-lost', false],
    ['a start that has not ended', { now: stateOf(), applied: { state: 'starting' } }, 'timeout', false],
  ])('after %s', async (_, scene, code, isRestored) => {
    expect(await outcomeOf(scene)).toMatchObject({ code, isRestored })
  })

  test('only an old release that fails in the same way asks for a restart', async () => {
    const messageWith = async (text) =>
      (await outcomeOf({ now: failedWith(NEW, 'lock 12 is held'), restored: failedWith(OLD, text) })).message
    expect(await messageWith('lock 13 is held')).toMatch(/site is down: Tomcat needs a restart/)
    expect(await messageWith('no such table')).toMatch(/could not be restored \(.*no such table\)$/)
  })
})

describe('where a rollback finds the previous release', () => {
  const kept = (id, more) => ({ id, version: '', replacedBy: 'restart', ...more })
  const live = (id, name = '') => version({ ...NEW, id }, { version: name })

  /** An id that ends in an asterisk was deployed through the helper. */
  function sourceOf(versions, keptReleases, ids = [], mayReplace = true) {
    const history = new History(temporaryFolder(), 'http://127.0.0.1:1/manager/text', '/shop')
    for (const id of ids) {
      const war = path.join(writeFiles(temporaryFolder(), { war: id }), 'war')
      history.add(war, hashOf(id), { id: id.replace('*', ''), isKnownToServer: id.endsWith('*') || undefined })
    }
    const found = findPrevious(versions, keptReleases, () => history, mayReplace)
    return found && `${found.from} ${(found.version?.witness ?? found.release ?? found.entry).id}`
  }

  test.each([
    ['the newest that the server keeps', [[live('c')], [kept('a'), kept('b')]], 'kept b'],
    ["a colleague's, which the history does not know", [[live('c')], [kept('theirs')], ['a*', 'c*']], 'kept theirs'],
    [
      'a version that still runs',
      [[live('a', '1'), live('b', '2')], [kept('a', { version: '1', replacedBy: 'version' })]],
      'version a',
    ],
    [
      'what a hot change replaced in the live version',
      [[live('a', '1'), live('c', '2')], [kept('b', { version: '2', replacedBy: 'hot' })]],
      'kept b',
    ],
    ['a history from before the helper', [[live('b')], [], ['a', 'b']], 'history a'],
    ['the history, after a deploy with no helper', [[live('c')], [kept('a')], ['a*', 'b*', 'c']], 'history b'],
    ['the history, where the server cannot be asked', [[live('b')], undefined, ['a*', 'b*']], 'history a'],
    ['nothing, where another machine has rolled back past this one', [[live('theirs')], [], ['a*']], undefined],
    [
      'nothing from the history for a version that is never deployed over',
      [[live('b', '2')], [], ['a', 'b'], false],
      undefined,
    ],
  ])('%s', (_, scene, wanted) => expect(sourceOf(...scene)).toBe(wanted))
})
