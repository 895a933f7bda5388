// What the helper promises on any Tomcat. npm test runs these on one, and test:real on the earliest and latest of each line.
import { execFileSync } from 'node:child_process'
import { createHash, randomBytes } from 'node:crypto'
import fs from 'node:fs'
import { expect, test } from 'vitest'
import { filesBelow } from '../../src/support/files.js'
import { manager, zipOf } from './java.js'
import { relay } from './network.js'
import { get, writeFiles } from './project.js'
import { live, writeWar } from './releases.js'
import { appOn } from './witness-scenarios.js'
import { descriptorOf, filesOf } from './witness.js'

const CHECKED = { health: '/ping', 'health.timeout': 1 }

export const sha256Of = (file) => createHash('sha256').update(fs.readFileSync(file)).digest('hex')

export const warOn = (server, { path }, version) => `${server.base}/webapps${path}${version ? `##${version}` : ''}.war`

export const storeOf = (server, { path }) => `${server.base}/webapps/META-INF/tcd${path}`

export const helpersOn = async (server) => (await manager(server, 'list')).match(/^\/tcd-helper-\w+/gm) ?? []

/** Another machine with the same settings, which remembers nothing. */
export const runnerFor = (server, app, settings) => appOn(server, { path: app.path, ...settings })

export const keptOf = async (app) => (await app.json('status')).servers[0].kept

/** `serverOf` gives a running Tomcat of any set-up. */
export function testKeeping(serverOf) {
  test("a runner that remembers nothing restores a colleague's release, and rolls back twice", async () => {
    const server = serverOf()
    const app = appOn(server, CHECKED)
    const ids = []
    for (const name of ['one', 'two', 'three']) ids.push((await app.release(name)).servers[0].id)
    const fresh = () => runnerFor(server, app, CHECKED)
    for (const [how, code] of [
      ['listener', 'did-not-start'],
      ['sick', 'unhealthy'],
    ]) {
      expect(await fresh().release('bad', how)).toMatchObject({
        code: 3,
        error: { code, message: expect.stringContaining(`release ${ids[2].slice(0, 12)} was restored`) },
        warnings: [],
      })
      expect(await live(app)).toBe('three')
    }
    expect((await keptOf(fresh())).map(({ id }) => id)).toEqual([ids[1], ids[0]])
    for (const [index, name] of [
      [1, 'two'],
      [0, 'one'],
    ]) {
      expect(await fresh().json('rollback')).toMatchObject({ code: 0, servers: [{ verified: true, id: ids[index] }] })
      expect(await live(app)).toBe(name)
    }
    // This machine's history still ends with releases that the server has left behind.
    expect((await app.json('rollback')).error.code).toBe('nothing-to-restore')
  })

  test("another tool's WAR comes back byte for byte, and a folder as a folder with its descriptor", async () => {
    const server = serverOf()
    const app = appOn(server)
    const descriptor = `${server.base}/conf/Catalina/localhost${app.path}.xml`
    const folder = `${server.base}/webapps${app.path}`
    const files = await filesOf(server.tomcat.line, 'folder')
    const draft = writeFiles(`${server.base}/temp${app.path}`, files)
    // Tomcat replaces a folder only if it may delete it, and it may run as another user.
    execFileSync('chown', ['-R', String(fs.statSync(`${server.base}/webapps`).uid), draft])
    fs.renameSync(draft, folder)
    writeFiles(`${server.base}/conf/Catalina/localhost`, { [`${app.path}.xml`]: descriptorOf('live') })
    await manager(server, `deploy?path=${app.path}&update=true&war=`)
    await expect.poll(async () => (await app.get('/front')).body).toBe('live')
    const expectFolder = async () => {
      expect([await live(app), (await app.get('/front')).body]).toEqual(['folder', 'live'])
      expect([fs.existsSync(warOn(server, app)), filesBelow(folder)]).toEqual([false, Object.keys(files).sort()])
    }
    expect((await app.release('bad', 'listener')).error.message).toContain('was restored')
    await expectFolder()
    await app.release('good')
    expect(await keptOf(app)).toMatchObject([{ kind: 'folder', id: null }])
    await runnerFor(server, app).ok('rollback')
    await expectFolder()

    const foreign = await writeWar(app.file('foreign.war'), { 'index.html': 'foreign' })
    await manager(server, `deploy?path=${app.path}&update=true`, fs.readFileSync(foreign))
    expect((await runnerFor(server, app).release('bad', 'filter')).error.message).toContain('was restored')
    expect([await live(app), sha256Of(warOn(server, app))]).toEqual(['foreign', sha256Of(foreign)])
    expect(fs.readFileSync(descriptor, 'utf8')).toBe(descriptorOf('live'))
  })

  test('with parallel, a rollback goes on past the versions that are still deployed', async () => {
    const server = serverOf()
    const app = appOn(server, { strategy: 'parallel' })
    for (const name of ['one', 'two', 'three']) await app.release(name)
    for (const name of ['two', 'one']) {
      await runnerFor(server, app).ok('rollback')
      expect([await live(app), (await app.versions()).length]).toEqual([name, 1])
    }
    expect((await app.json('rollback')).error.code).toBe('nothing-to-restore')
  })

  test('a server that is to keep nothing still takes a bad release back, and the history serves a rollback', async () => {
    const server = serverOf()
    const app = appOn(server, { 'server.kept.releases': 0 })
    for (const name of ['one', 'two']) await app.release(name)
    expect((await app.release('bad', 'listener')).error.message).toContain('was restored')
    expect([await live(app), fs.existsSync(storeOf(server, app))]).toEqual(['two', false])
    await app.ok('rollback')
    expect(await live(app)).toBe('one')
  })

  test('what is kept is bounded, cannot be requested, and goes with undeploy', async () => {
    const server = serverOf()
    const app = appOn(server, { 'server.kept.releases': 2 })
    for (const name of ['one', 'two', 'three', 'four', 'four']) await app.release(name)
    expect(fs.readdirSync(storeOf(server, app))).toEqual(['000000002', '000000003'])
    expect((await get(`${server.origin}/META-INF/tcd${app.path}/000000002/app.war`)).status).toBe(404)
    expect(await manager(server, 'list')).not.toContain('META-INF')
    await app.ok('undeploy')
    expect(fs.existsSync(storeOf(server, app))).toBe(false)
  })
}

export function testSending(serverOf) {
  test.each(['replace', 'parallel'])(
    'with %s, a fresh checkout sends under a hundredth for a page, and a jar for a jar',
    async (strategy) => {
      const server = serverOf()
      const filler = (count, size) => Array.from({ length: count }, () => randomBytes(size))
      const classes = Object.fromEntries(filler(300, 4000).map((bytes, index) => [`demo/data-${index}.bin`, bytes]))
      const files = {
        ...Object.fromEntries(
          filler(2000, 200).map((bytes, index) => [`icons/${bytes.toString('hex', 0, 6)}-${index}.png`, bytes]),
        ),
        'WEB-INF/lib/large.jar': await zipOf({ 'large.png': randomBytes(8 << 20) }),
        'WEB-INF/lib/module-1.jar': await zipOf(classes),
        'index.html': 'one',
      }
      const path = appOn(server).path
      let day = 0
      const deploy = async (...args) => {
        const watched = await relay(server)
        // Every entry gets another time, as in a checkout of another commit.
        const app = appOn(watched, { path, strategy, 'war.time': `2024-01-0${++day}` })
        app.write(files)
        const report = await app.json('deploy', ...args)
        const { version, sentBytes, warBytes } = report.servers[0]
        const seen = watched.requests.reduce((total, { headers }) => total + Number(headers['content-length'] ?? 0), 0)
        expect([sha256Of(warOn(server, app, version)), sentBytes]).toEqual([sha256Of(report.war), seen])
        return { sentBytes, share: sentBytes / warBytes, war: report.war }
      }
      expect((await deploy()).share).toBeGreaterThan(1)
      files['index.html'] = 'two'
      delete files['WEB-INF/lib/module-1.jar']
      files['WEB-INF/lib/module-2.jar'] = await zipOf({ ...classes, 'demo/data-7.bin': 'changed' })
      expect((await deploy()).share).toBeLessThan(0.01)
      files['WEB-INF/lib/new.jar'] = await zipOf({ 'new.png': randomBytes(1_000_000) })
      const { sentBytes, war } = await deploy()
      expect([sentBytes > 1_000_000, sentBytes < 1_100_000]).toEqual([true, true])
      expect((await deploy(`--war=${war}`)).share).toBeLessThan(0.01)
    },
  )

  test('when the WAR on the server is not what its directory says, the whole WAR is sent', async () => {
    const server = serverOf()
    const app = appOn(server)
    const picture = randomBytes(200_000)
    app.write({ 'index.html': 'one', 'picture.png': picture })
    await app.ok('deploy')
    const war = fs.readFileSync(warOn(server, app))
    const { mtime } = fs.statSync(warOn(server, app))
    war[war.indexOf(picture.subarray(0, 32)) + 100] ^= 1
    fs.writeFileSync(warOn(server, app), war)
    fs.utimesSync(warOn(server, app), mtime, mtime)
    app.write({ 'index.html': 'two' })
    expect((await app.ok('deploy')).stderr).toContain('Sending the whole WAR')
    expect([await live(app), sha256Of(warOn(server, app))]).toEqual(['two', sha256Of(app.war)])
  })
}

/** `serverOf` gives a Tomcat that no other test uses meanwhile. */
export function testSteppingAside(serverOf) {
  test('behind a proxy that allows one path, tcd says so once and deploys without the helper', async () => {
    const server = serverOf()
    const guarded = await relay(
      server,
      (request, response) => request.url.includes('tcd-helper') && response.writeHead(403).end(),
    )
    const app = appOn(guarded)
    await app.release('one')
    expect(await app.release('bad', 'listener')).toMatchObject({
      code: 3,
      warnings: [expect.stringMatching(/helper cannot run.*403/)],
      error: { message: expect.stringMatching(/no database.*was restored/) },
    })
    expect(await live(app)).toBe('one')
    expect((await app.ok('doctor')).stdout).toMatch(/whole WAR.*403/)
    expect((await appOn(server).ok('doctor', '-Dwebapp=.')).stdout).toContain('through the helper')
  })

  test.each(['-Dserver.helper=false', '-Dwitness=false', '--dry-run'])('%s deploys no helper', async (argument) => {
    const watched = await relay(serverOf())
    const app = appOn(watched)
    expect(await app.release('one', 'well', argument)).toMatchObject({ code: 0, warnings: [] })
    expect(watched.requests.filter(({ url }) => url.includes('tcd-helper'))).toEqual([])
  })

  test.each([
    ['takes back a release that did not start', 'listener', 'one'],
    ['leaves a release that was stopped after its start', 'well', 'two'],
  ])("as a killed job's helper is removed, it %s", async (_, how, expected) => {
    const server = serverOf()
    let isApplied = false
    const watched = await relay(server, ({ url }) => {
      if (isApplied && !url.includes('serverinfo')) return job.child.kill('SIGKILL')
      isApplied ||= /deploy\?.*tcd=/.test(url)
    })
    const app = appOn(server)
    await app.release('one')
    await app.stage('two', how)
    const job = app.start(['deploy', `--url=${watched.url}`])
    await job.ended
    await manager(server, `stop?path=${app.path}`)
    for (const helper of await helpersOn(server)) await manager(server, `undeploy?path=${helper}`)
    if (how === 'well') await manager(server, `start?path=${app.path}`)
    expect(await live(app)).toBe(expected)
  })

  test("the next deploy removes a killed job's helper, and leaves one that is in use", async () => {
    const server = serverOf()
    const checking = async () => {
      const app = appOn(server, { health: '/ping' })
      await app.stage('sick', 'sick')
      const before = await helpersOn(server)
      const job = app.start(['deploy'])
      await expect.poll(() => job.seen.stderr).toContain('Checking')
      return { ...job, helper: (await helpersOn(server)).find((path) => !before.includes(path)) }
    }
    const [working, killed] = [await checking(), await checking()]
    expect((await get(`${server.origin}${killed.helper}/`)).status).toBe(404)
    killed.child.kill('SIGKILL')
    expect(await appOn(server).release('one')).toMatchObject({ code: 0 })
    expect(await helpersOn(server)).toEqual([working.helper])
    working.child.kill('SIGINT')
    await working.ended
    expect(await helpersOn(server)).toEqual([])
    expect(fs.readdirSync(`${server.base}/webapps`).filter((name) => name.includes('tcd-helper'))).toEqual([])
    expect((await manager(server, 'vminfo')) + (await manager(server, 'resources'))).not.toContain('tcd.helper')
  })
}
