import { describe, expect, test } from 'vitest'
import { testHot, testHotEdits } from '../support/hot-scenarios.js'
import { servers } from '../support/java.js'
import { project } from '../support/project.js'
import { live, tomcat } from '../support/releases.js'

describe('on Tomcat 10.1', () => testHot(() => tomcat))

describe('on Tomcat 9', () => testHotEdits(() => servers['9.0'], 4, 1))

test('a fleet is changed with no restart, and taken back when one server fails', async () => {
  const pair = [servers['9.0'], servers['11.0']]
  const url = pair.map((server) => server.url.replace('//', `//${server.username}:${server.password}@`)).join()
  const app = project({ 'index.html': 'one' }, { url, health: '/', 'health.timeout': 1, 'strategy.hot': true })
  const page = (name, failsOn) => ({
    'index.html': name,
    'ping.jsp': `<% if (application.getServerInfo().contains("/${failsOn}")) response.sendError(500); %>`,
  })
  app.write(page('one', 'none'))
  await app.ok('deploy', '-Dprecompile=false')
  const startsOf = async () => (await app.json('status')).servers.map(({ versions }) => versions[0].startedAt)
  const starts = await startsOf()
  app.write(page('two', '11'))
  const { servers: outcomes } = await app.json(
    'deploy',
    '-Dprecompile=false',
    '--health=/ping.jsp',
    '--health-timeout=5',
  )
  expect(outcomes).toMatchObject([{ status: 'reverted' }, { status: 'failed' }])
  expect(await Promise.all(pair.map(({ origin }) => live(app, origin)))).toEqual(['one', 'one'])
  app.write(page('three', 'none'))
  await app.ok('deploy', '-Dprecompile=false', '--health=/ping.jsp', '--health-timeout=30')
  expect(await Promise.all(pair.map(({ origin }) => live(app, origin)))).toEqual(['three', 'three'])
  expect(await startsOf()).toEqual(starts)
})

test('--watch deploys each save, and goes on after a build that fails', async () => {
  const app = project({ 'index.jsp': 'one' }, { server: tomcat })
  const { child, seen, ended } = app.start(['deploy', '--hot', '--watch'])
  await expect.poll(() => seen.stdout).toContain('verified')
  app.write({ 'index.jsp': '<% broken %>' })
  await expect.poll(() => seen.stderr).toContain('page-error')
  expect(await live(app)).toBe('one')
  app.write({ 'index.jsp': 'two' })
  await expect.poll(() => seen.stdout).toContain('no restart')
  expect(await live(app)).toBe('two')
  child.kill('SIGINT')
  expect((await ended).code).toBe(0)
})
