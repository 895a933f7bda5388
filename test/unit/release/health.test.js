import { describe, expect, test } from 'vitest'
import { healthHeaders, hideHeaders } from '../../../src/health/addresses.js'
import { problemWith } from '../../../src/health/problems.js'
import { isWithin, readsAsLoginForm } from '../../../src/health/visit.js'
import { didNotStart, isAboutSomethingHeld } from '../../../src/release/failures.js'
import { settingsIn } from '../../support/project.js'

const settingsWith = (given) => settingsIn(import.meta.dirname, given)
const failureOf = (text) => ({ message: 'Failed', exceptions: [{ text, frames: [], own: [] }] })

test.each([
  ['ping', ['/ping']],
  ['/a,/b, http://127.0.0.1:1/c', ['/a', '/b', 'http://127.0.0.1:1/c']],
  ['/items/1,2', ['/items/1,2']],
  ['/ping?ids=1,/2', ['/ping?ids=1,/2']],
  ['/ping?ids=1, /2', ['/ping?ids=1', '/2']],
])('health=%s', (health, targets) => expect(settingsWith({ health }).get('health')).toEqual(targets))

describe('health.request.headers', () => {
  const headersOf = (text) => healthHeaders(settingsWith({ 'health.request.headers': text }))

  test.each([
    ['X-Forwarded-Proto:https,X-Forwarded-Port:443', { 'x-forwarded-proto': 'https', 'x-forwarded-port': '443' }],
    ['Accept: text/html, text/plain, Cookie: a=1', { accept: 'text/html, text/plain', cookie: 'a=1' }],
    ['X-Token: a$$b${c}', { 'x-token': 'a$$b${c}' }],
    ['Via: one, two:8080, http://three\nA: b', { via: 'one, two:8080, http://three', a: 'b' }],
  ])('%j', (text, headers) => expect(headersOf(text)).toEqual(headers))

  test('a header that is not valid is not quoted', () => {
    expect(() => headersOf('A: b\nhush')).toThrow(/^header 2 of health.request.headers is not valid$/)
  })

  test.each(['abcdefgh/ijklmnop', 'abcdefgh%2Fijklmnop', 'abcdefgh/ij', 'Bearer abcdefgh/ijklmnop'])(
    'the token is hidden in %s',
    (echo) => {
      const headers = { authorization: 'Bearer abcdefgh/ijklmnop', 'x-forwarded-proto': 'https' }
      expect(hideHeaders(`https [${echo}]`, headers)).toBe('https [********]')
    },
  )
})

test.each([
  ['/shop/home', {}, true],
  ['/shop;jsessionid=1', {}, true],
  ['/shopping', {}, false],
  ['/shop/../manager', {}, false],
  ['http://127.0.0.1:2/shop/', {}, false],
  ['https://127.0.0.1/shop/', {}, false],
  ['https://127.0.0.1/shop/', { 'x-forwarded-proto': 'https' }, true],
  ['https://sso.test/shop/', { 'x-forwarded-proto': 'https' }, false],
  ['https://shop.test/shop/', { forwarded: 'proto=https;host=shop.test' }, true],
  ['http://shop.test/shop/', { host: 'shop.test:80' }, true],
])('a redirect to %s with %j stays within the application: %s', (target, headers, expected) => {
  const first = new URL('http://127.0.0.1:1/shop/')
  expect(isWithin(new URL(target, first), first, { headers, prefix: '/shop' })).toBe(expected)
})

test.each([
  ['<form method="post"\n action="j_security_check">', 'no-store', true],
  ['<input type=password>', 'private', true],
  ['<input type=password>', 'no-store', false],
  ['Post to j_security_check.', 'undefined', false],
  ['Welcome', 'private', false],
])('%j with Cache-Control %s reads as the login form: %s', (html, cacheControl, expected) => {
  expect(readsAsLoginForm(html, cacheControl)).toBe(expected)
})

describe('an answer', () => {
  const url = new URL('http://127.0.0.1:1/shop/ping')
  const seen = (thrown, logged) => ({ failures: thrown.map(failureOf), logged: logged.map(failureOf) })

  test('gets the advice to wait only where time can help', () => {
    const statuses = [304, 400, 401, 403, 404, 410, 429, 500, 502, 503]
    const advised = statuses.filter((status) => problemWith({ url, status }).hint.includes('health.timeout'))
    expect(advised).toEqual([429, 502, 503])
  })

  test.each([
    [{ status: 200 }, seen(['thrown'], ['logged']), undefined],
    [{ status: 200, isRedirected: true }, seen(['thrown'], []), 'HTTP 200: thrown'],
    [{ status: 500 }, seen(['thrown'], ['logged']), 'HTTP 500: thrown'],
    [{ status: 404 }, seen(['thrown'], []), 'HTTP 404: nothing is there'],
    [{ status: 404 }, seen([], ['logged']), 'HTTP 404: logged'],
  ])('%j is judged with what the server saw', (answer, seen, message) => {
    expect(problemWith({ url, ...answer }, seen)?.message).toBe(message)
  })
})

test.each([
  ['java.net.BindException: Address already in use', true],
  ['org.h2.mvstore.MVStoreException: The file is locked', true],
  ['java.sql.SQLException: ORA-28000: The account is locked.', false],
  ['java.io.IOException: no database', false],
])('%s is about something that another version holds: %s', (text, expected) => {
  expect(isAboutSomethingHeld(didNotStart('/shop', [failureOf(text)]))).toBe(expected)
})
