import fs from 'node:fs'
import path from 'node:path'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { networkFailure } from '../../../src/manager/failures.js'
import { History } from '../../../src/release/history.js'
import { batchesOf } from '../../../src/strategies/rollout.js'
import { nextVersion } from '../../../src/release/versions.js'
import { hashOf } from '../../../src/support/hash.js'
import { temporaryFolder, writeFiles } from '../../support/project.js'

test('a new version sorts above all others, whatever the clock says', () => {
  const version = fc.oneof(fc.string(), fc.constantFrom('9', 'v.9999', 'v.0099', '29990101-000000'))
  fc.assert(
    fc.property(
      fc.array(version),
      fc.date({ min: new Date(0), max: new Date(4e12), noInvalidDate: true }),
      (taken, now) => taken.every((other) => nextVersion(taken, now) > other),
    ),
  )
  expect(nextVersion(['1'], new Date('2030-01-02T03:04:05Z'))).toBe('20300102-030405')
})

test('a rollout takes one server, then batches', () => {
  const sizesOf = (batch) => batchesOf([...Array(10).keys()], batch).map(({ length }) => length)
  expect([sizesOf('4'), sizesOf('50%'), sizesOf('100%'), sizesOf('1%').length]).toEqual([
    [1, 4, 4, 1],
    [1, 5, 4],
    [1, 9],
    10,
  ])
})

test('an unknown host has its own message', () => {
  // Made up, because a real look-up would leave this machine.
  const error = Object.assign(new Error('getaddrinfo ENOTFOUND shop.invalid'), {
    code: 'ENOTFOUND',
    hostname: 'shop.invalid',
  })
  expect(networkFailure(error, 'http://shop.invalid/manager/text', 'timeout')).toMatchObject({
    code: 'unknown-host',
    message: 'the host shop.invalid is unknown',
  })
})

describe('the history', () => {
  const URL = 'http://127.0.0.1:8080/manager/text'
  const open = (root) => new History(root, URL, '/shop')
  const contentOf = (history, release) => fs.readFileSync(history.warOf(release), 'utf8')

  test('of format 1 opens whole', () => {
    const history = open(path.join(import.meta.dirname, '../../release/history-format-1'))
    expect([
      contentOf(history, history.lastGood()),
      contentOf(history, history.previous()),
      history.previous().deployedAt,
    ]).toEqual(['second', 'first', '2026-12-01T10:00:00.000Z'])
  })

  test('keeps the last five, and passes over a damaged WAR', () => {
    const root = temporaryFolder()
    for (const content of '12345677')
      open(root).add(path.join(writeFiles(temporaryFolder(), { war: content }), 'war'), hashOf(content))
    const history = open(root)
    expect(fs.readdirSync(path.dirname(history.warOf(history.lastGood())))).toHaveLength(6)
    fs.writeFileSync(history.warOf({ sha256: hashOf('6') }), 'rot')
    expect([contentOf(history, history.lastGood()), contentOf(history, history.previous())]).toEqual(['7', '5'])
  })

  test.each([
    ['{"format": 2}', 'newer tcd'],
    ['{"format": 1, "rel', 'damaged'],
  ])('that holds %s is refused, and left as it is', (content, message) => {
    const root = temporaryFolder()
    const file = path.join(open(root).warOf({ sha256: '' }), '../releases.json')
    writeFiles(path.dirname(file), { 'releases.json': content })
    expect(() => open(root)).toThrow(message)
    expect(fs.readFileSync(file, 'utf8')).toBe(content)
  })
})
