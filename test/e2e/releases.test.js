import fs from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import { LINES, manager, servers } from '../support/java.js'
import { forward, relay, serve } from '../support/network.js'
import { project, temporaryFolder, writeFiles } from '../support/project.js'
import { live, stage, tomcat, traffic, writeWar } from '../support/releases.js'

const checked = { health: '/ping', 'health.timeout': 1 }

const versionsOf = async (app, server = tomcat) =>
  (await manager(server, 'list'))
    .split('\n')
    .filter((line) => line.startsWith(`${app.path}:`))
    .map((line) => line.split('##')[1] ?? '')
    .sort()

async function release(app, name, options, ...args) {
  await stage(app, name, options)
  return app.json('deploy', ...args)
}

describe.each(LINES)('on Tomcat %s', (line) => {
  const server = servers[line]

  test('replace restores the last good WAR when the new one does not start or is unhealthy', async () => {
    const app = project({}, { server, ...checked })
    await release(app, 'one', { line })
    await release(app, 'two', { line })
    await app.ok('clean')
    expect(await release(app, 'dead', { line, start: 'fail' })).toMatchObject({
      code: 3,
      error: { code: 'did-not-start', message: expect.stringContaining('was restored') },
    })
    expect(await live(app)).toBe('two')
    expect(await release(app, 'sick', { line, healthy: false })).toMatchObject({
      code: 3,
      error: { code: 'unhealthy', message: expect.stringContaining('HTTP 404') },
    })
    expect(await live(app)).toBe('two')
    await app.ok('rollback')
    expect(await live(app)).toBe('one')
    expect(await app.json('rollback')).toMatchObject({ code: 3, error: { code: 'nothing-to-restore' } })
  })

  test('parallel loses no request over a good release, a dead one and a rollback', async () => {
    const app = project({}, { server, strategy: 'parallel', ...checked })
    await release(app, 'one', { line }, '--strategy=replace')
    const visitors = traffic(`${server.origin}${app.path}/`)
    expect(await release(app, 'two', { line })).toMatchObject({ code: 0 })
    expect(await release(app, 'three', { line })).toMatchObject({ code: 0, servers: [{ removed: [''] }] })
    expect(await release(app, 'dead', { line, start: 'fail' })).toMatchObject({ code: 3 })
    expect([await live(app), (await versionsOf(app, server)).length]).toEqual(['three', 2])
    await project({}, { server, path: app.path, ...checked }).ok('rollback')
    expect([await live(app), (await versionsOf(app, server)).length]).toEqual(['two', 1])
    expect(Object.keys(await visitors.stop()).sort()).toEqual(['one', 'three', 'two'])
  })
})

test('with nothing to restore, tcd says so before it begins', async () => {
  const app = project({}, { server: tomcat, 'server.helper': false })
  await release(app, 'one')
  fs.rmSync(app.file('.tcd'), { recursive: true })
  await stage(app, 'dead', { start: 'fail' })
  const { code, stderr } = await app.run('deploy')
  expect(code).toBe(3)
  expect(stderr).toMatch(
    /warning: there is nothing to restore.*--strategy parallel[^]*Uploading[^]*did not start.*nothing is serving/,
  )
  expect(await app.json('start')).toMatchObject({ code: 3, error: { code: 'did-not-start' } })
})

test('an unhealthy parallel release is removed, and versions with sessions are left to drain', async () => {
  const app = project({}, { server: tomcat, strategy: 'parallel', keep: 0, precompile: false, ...checked })
  await stage(app, 'one')
  app.write({ 'session.jsp': 'one' })
  await app.ok('deploy', '--app-version=a')
  const cookie = (await fetch(`${tomcat.origin}${app.path}/session.jsp`)).headers.get('set-cookie')
  expect(await release(app, 'sick', { healthy: false })).toMatchObject({ code: 3, error: { code: 'unhealthy' } })
  expect(await versionsOf(app)).toEqual(['a'])
  expect(await release(app, 'two')).toMatchObject({ servers: [{ version: 'a.0001', draining: ['a'] }] })
  expect(await (await fetch(`${tomcat.origin}${app.path}/`, { headers: { cookie } })).text()).toBe('one')
  expect(await app.json('manager', 'expire', '--idle=0', '--app-version=a')).toMatchObject({
    servers: [{ expired: 1 }],
  })
  await release(app, 'three')
  expect(await versionsOf(app)).toEqual(['a.0002'])
})

test('tcd never reports success while other code serves, and finds versions by itself', async () => {
  const app = project({}, { server: tomcat })
  await release(app, 'eight', {}, '--app-version=8')
  await release(app, 'nine', {}, '--app-version=9')
  expect(await release(app, 'plain')).toMatchObject({ code: 3, error: { code: 'versioned-deployment' } })
  expect(await release(app, 'ten', {}, '--app-version=10')).toMatchObject({
    code: 2,
    error: { code: 'version-too-low' },
  })
  expect((await app.ok('reload')).stdout).toContain('version 9')
  expect((await app.ok('stop')).stdout).toMatch(/version 9 .*version 8 serves it now/)
  expect((await app.json('start')).servers[0].versions).toEqual(['9'])
  expect(await live(app)).toBe('nine')
  await release(app, 'other', {}, '--app-version=91', '-Dkeep=2')
  await app.ok('undeploy', '--app-version=91')
  expect((await app.json('undeploy')).servers[0].versions).toEqual(['8', '9'])
  expect(await versionsOf(app)).toEqual([])

  const outside = writeFiles(temporaryFolder(), { 'site/index.html': 'outside' })
  writeFiles(outside, { 'site.xml': `<Context docBase="${outside}/site"/>` })
  await app.ok('manager', 'deploy', `--config=${outside}/site.xml`)
  expect(await release(app, 'ignored')).toMatchObject({ code: 3, error: { code: 'foreign-doc-base' } })
  expect(await live(app)).toBe('outside')
})

test('an application that locks its resources can be replaced', async () => {
  const app = project(
    { 'index.html': 'one', 'META-INF/context.xml': '<Context antiResourceLocking="true"/>' },
    { server: tomcat, path: '/locked/app' },
  )
  await app.ok('deploy')
  app.write({ 'index.html': 'two' })
  await app.ok('deploy')
  expect(await live(app)).toBe('two')
  await app.ok('undeploy', 'deploy', '--strategy=parallel')
  await app.ok('stop', 'undeploy')
  expect((await app.get('/')).status).toBe(404)
})

test('--dry-run prints the plan and changes nothing', async () => {
  const watched = await relay(tomcat)
  const app = project({ 'index.html': '' }, { server: watched })
  expect((await app.ok('deploy', '--dry-run')).stdout).toContain(`deploy ${app.path}`)
  expect(watched.requests.map(({ url }) => url).filter((url) => !/\/(list|serverinfo|vminfo)$/.test(url))).toEqual([])
  expect(fs.existsSync(app.file('.tcd'))).toBe(false)
})

test("the health check gets none of the Manager's credentials, and waits for a slow one", async () => {
  const seen = []
  const health = await serve((request, response) =>
    response.writeHead(seen.push(request.headers) < 3 ? 503 : 204).end(),
  )
  const watched = await relay(tomcat)
  const app = project({ 'index.html': '' }, { server: watched })
  await app.ok('deploy', `--health=${health}/ready`)
  await app.ok('deploy', '--health=/')
  const all = [...seen, ...watched.requests.filter(({ url }) => url.startsWith(app.path)).map(({ headers }) => headers)]
  expect(all.map(({ authorization }) => authorization)).toEqual([undefined, undefined, undefined, undefined])
})

describe('when the answer is lost', () => {
  const LARGE = Buffer.alloc(12 << 20, 1)

  test.each(['a cut connection', 'Ctrl-C'])(
    '%s during a first upload leaves no partial WAR, and a second run finishes',
    async (how) => {
      let run
      const faulty = await relay(tomcat, (request, response) => {
        if (request.method !== 'PUT' || !run) return false
        const upstream = forward(request, response, tomcat.origin)
        request.once('data', async () => {
          request.unpipe(upstream).pause()
          await sleep(300)
          if (how === 'Ctrl-C') run.child.kill('SIGINT')
          await sleep(300)
          upstream.destroy()
          request.destroy()
        })
        return true
      })
      const app = project({ 'index.html': 'whole', 'large.png': LARGE }, { server: faulty })
      run = app.start(['deploy'])
      const { code, stderr } = await run.ended
      expect([code, stderr]).toEqual([
        how === 'Ctrl-C' ? 130 : 3,
        expect.stringMatching(/nothing was changed; nothing is serving/),
      ])
      expect(fs.readdirSync(`${tomcat.base}/webapps`).filter((name) => name.startsWith(app.path.slice(1)))).toEqual([])
      run = undefined
      await app.ok('deploy')
      expect(await live(app)).toBe('whole')
    },
  )

  test('Ctrl-C while a dead release starts still brings the old one back', async () => {
    const app = project({}, { server: tomcat })
    await release(app, 'one')
    await stage(app, 'dead', { start: 'slow-fail' })
    const { child, ended } = app.start(['deploy'])
    await expect.poll(async () => (await app.get('/')).status).not.toBe(200)
    child.kill('SIGINT')
    expect((await ended).stderr).toMatch(/was restored; \S+ is live/)
    expect(await live(app)).toBe('one')
  })

  test('Ctrl-C during the health check says what is live, and rollback returns to the last good release', async () => {
    const app = project({}, { server: tomcat, health: '/ping' })
    await release(app, 'one')
    await stage(app, 'sick', { healthy: false })
    const { child, seen, ended } = app.start(['deploy'])
    await expect.poll(() => seen.stderr).toContain('Checking')
    child.kill('SIGINT')
    expect(await ended).toMatchObject({ code: 130, stderr: expect.stringMatching(/was not checked; \S+ is live/) })
    await app.ok('rollback')
    expect(await live(app)).toBe('one')
  })

  test('after a time-out, tcd asks the server', async () => {
    const app = project({}, { server: tomcat, 'timeout.start': 3 })
    await release(app, 'one')
    expect(await release(app, 'slow', { start: 'slow' })).toMatchObject({ code: 0 })
    expect(await live(app)).toBe('slow')
  })

  test('a lost upload is not taken for a success because the old release still runs', async () => {
    let isLosing = false
    const faulty = await relay(
      tomcat,
      (request, response) =>
        isLosing && request.method === 'PUT' && request.resume().on('end', () => response.writeHead(504).end()),
    )
    const app = project({}, { server: faulty })
    await release(app, 'one')
    isLosing = true
    expect(await release(app, 'two')).toMatchObject({
      code: 3,
      error: { code: 'gateway-timeout', message: expect.stringContaining('does not show') },
    })
  })
})

describe('a fleet of Tomcat 9, 10.1 and 11', () => {
  const all = Object.values(servers)
  const url = all.map((server) => server.url.replace('//', `//${server.username}:${server.password}@`)).join(',')
  const pagesOf = (app) => Promise.all(all.map(({ origin }) => live(app, origin)))
  const page = (name, failsOn = 'none') => ({
    'index.jsp': name,
    'ping.jsp': `<%@ page session="false" %><% if (application.getServerInfo().contains("/${failsOn}")) response.sendError(500); %>`,
  })

  test.each(['replace', 'parallel'])(
    'with %s, each gets a WAR of its own release, and a failure takes all back',
    async (strategy) => {
      const app = project(page('one'), { url, strategy, health: '/ping.jsp', 'health.timeout': 2 })
      const first = await app.ok('deploy', '--batch=100%')
      for (const {
        tomcat: { version },
        password,
      } of all)
        expect([first.output.includes(`for Tomcat ${version}`), first.output.includes(password)]).toEqual([true, false])
      app.write(page('two', '10.1'))
      expect(await app.json('deploy')).toMatchObject({
        code: 3,
        servers: [{ status: 'reverted' }, { status: 'failed', error: { code: 'unhealthy' } }, { status: 'skipped' }],
      })
      expect(await pagesOf(app)).toEqual(['one', 'one', 'one'])
      app.write(page('three'))
      await app.ok('deploy')
      expect(await pagesOf(app)).toEqual(['three', 'three', 'three'])
      await app.ok('rollback')
      expect(await pagesOf(app)).toEqual(['one', 'one', 'one'])
      expect((await app.ok('undeploy')).stdout.trim().split('\n')).toHaveLength(3)
    },
  )

  test('all servers are checked before the first is changed', async () => {
    const app = project({}, { url: `${url},http://user:word@127.0.0.1:1` })
    await writeWar(app.file('a.war'), { 'index.html': '' })
    const { code, stdout } = await app.run('deploy', '--war=a.war')
    expect([code, stdout.trim().split('\n').length]).toEqual([3, 4])
    expect((await app.get('/', all[0].origin)).status).toBe(404)
    expect((await app.json('serverinfo')).servers.map(({ ok }) => ok)).toEqual([true, true, true, false])
  })
})

test('a version in the name of a WAR is not used, and a warning names the flag that is', async () => {
  const app = project({}, { server: tomcat })
  await writeWar(app.file('shop##1.1.0.war'), { 'index.html': 'named' })
  expect(await app.json('deploy', '--war=shop##1.1.0.war')).toMatchObject({
    servers: [{ version: '' }],
    warnings: [expect.stringContaining('--app-version 1.1.0')],
  })
  expect(await app.json('deploy', '--war=shop##1.1.0.war', '--app-version=1.1.0')).toMatchObject({
    code: 0,
    warnings: [],
  })
})

test('a dry run says what the helper would keep, and deploys none', async () => {
  const watched = await relay(tomcat)
  const app = project({ 'index.html': '' }, { server: tomcat })
  await app.ok('deploy')
  const stepsOf = async (...args) => (await app.json(...args, '--dry-run', `--url=${watched.url}`)).servers[0].steps
  expect(await stepsOf('deploy', '--hot')).toEqual([
    expect.stringContaining('no restart'),
    `replace ${app.path}`,
    expect.stringContaining('which the server keeps'),
  ])
  expect(await stepsOf('rollback')).toEqual([expect.stringContaining('that the server keeps')])
  expect(watched.requests.filter(({ method }) => method === 'PUT')).toEqual([])
})
