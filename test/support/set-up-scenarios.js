// What deploys by hand must deploy through tcd, with the helper and without. Each function starts the Tomcat that it needs.
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { helpersOn, keptOf, runnerFor, sha256Of, storeOf, warOn } from './helper-scenarios.js'
import { manager } from './java.js'
import { get, project } from './project.js'
import { live, writeWar } from './releases.js'
import { allowWriting, forbidWriting, startHardened, startManaged, startPacked, useServer } from './set-ups.js'
import { appOn } from './witness-scenarios.js'

const WAYS = ['server.helper=true', 'server.helper=false']
const CLEAN = { code: 0, warnings: [] }

/** Deploys static files alone, which needs no compiler. */
async function expectToDeploy(app, name, ...args) {
  app.write({ 'index.html': name })
  const result = await app.json('deploy', ...args)
  expect(result.code, JSON.stringify(result)).toBe(0)
  expect([await live(app), result.warnings.filter((text) => text.includes('helper'))]).toEqual([name, []])
}

export function testManaged(release) {
  const serverOf = useServer(() => startManaged(release))

  test.each([...WAYS, 'witness=false'])('with %s, a live WAR that belongs to root is replaced', async (way) => {
    const server = serverOf()
    const app = project({}, { server })
    const byHand = await writeWar(app.file('by-hand.war'), { 'index.html': 'by hand' })
    await manager(server, `deploy?path=${app.path}&update=true`, fs.readFileSync(byHand))
    for (const name of ['over a WAR of another tool', "over a WAR of tcd's"]) {
      forbidWriting(warOn(server, app))
      await expectToDeploy(app, name, `-D${way}`)
    }
  })

  test.each(WAYS)('with %s, a work folder that cannot be written stops no deploy', async (way) => {
    const server = serverOf()
    fs.rmSync(`${server.base}/work/Catalina/localhost/manager/tcd`, { recursive: true, force: true })
    forbidWriting(`${server.base}/work`)
    onTestFinished(() => allowWriting(`${server.base}/work`))
    const app = project({}, { server })
    await expectToDeploy(app, 'small', `-D${way}`)
    // Tomcat hangs up on a large upload that it refuses.
    app.write({ 'film.png': randomBytes(20 << 20) })
    await expectToDeploy(app, 'large', `-D${way}`)
    expect(await helpersOn(server)).toEqual([])
  })

  test('a page that such a work folder keeps from serving fails the release', async () => {
    const server = serverOf()
    forbidWriting(`${server.base}/work`)
    onTestFinished(() => allowWriting(`${server.base}/work`))
    const app = project({ 'deep/page.jsp': 'page' }, { server })
    expect((await app.json('deploy')).error).toMatchObject({
      code: 'dead-servlet',
      message: expect.stringContaining('jsp'),
    })
  })

  test('the helper gets no pool from conf/context.xml', async () => {
    const server = serverOf()
    const app = project({}, { server })
    const connections = () => server.log.filter((line) => line.includes('demo.PoolDriver')).length
    const atFirst = connections()
    for (const name of ['one', 'two']) await expectToDeploy(app, name)
    const withApplication = connections()
    expect(await keptOf(app)).toHaveLength(1)
    expect([withApplication > atFirst, connections()]).toEqual([true, withApplication])
  })

  test('kept releases of format 1 open, and one of a later format is left alone', async () => {
    const server = serverOf()
    const app = project({}, { server })
    await expectToDeploy(app, 'today')
    fs.cpSync(`${import.meta.dirname}/kept-releases`, storeOf(server, app), { recursive: true })
    allowWriting(`${server.base}/webapps/META-INF`)
    expect(await keptOf(app)).toMatchObject([
      { kind: 'war', id: '5f'.repeat(32), commit: 'c0ffee'.padEnd(40, '0'), deployedAt: '2026-01-02T00:00:00.000Z' },
      { kind: 'folder', id: null, deployedAt: '2026-01-01T00:00:00.000Z' },
    ])
    for (const name of ['a kept WAR', 'a kept folder']) {
      await app.ok('rollback')
      expect(await live(app)).toBe(name)
    }
    expect(fs.readdirSync(storeOf(server, app))).toEqual(['000000003'])
  })

  test('kept releases survive a restart, and a helper that is left over it does nothing', async () => {
    const server = serverOf()
    const app = appOn(server, { health: '/ping' })
    await app.release('one')
    await app.stage('sick', 'sick')
    const job = app.start(['deploy'])
    await expect.poll(() => job.seen.stderr).toContain('Checking')
    job.child.kill('SIGKILL')
    await server.restart()
    const reports = (await manager(server, 'vminfo')) + (await manager(server, 'resources'))
    expect([await live(app), (await helpersOn(server)).length, /tcd\.helper/.test(reports)]).toEqual(['sick', 1, false])
    expect(fs.readdirSync(storeOf(server, app))).toEqual(['000000001'])
    // This spares the rollback its wait for the helper to show itself in use.
    await manager(server, `undeploy?path=${(await helpersOn(server))[0]}`)
    await runnerFor(server, app).ok('rollback')
    expect(await live(app)).toBe('one')
  })

  // This comes last, since a save makes the Host deploy its applications again.
  test('StoreConfig saves while WARs with a page run', async () => {
    const server = serverOf()
    const app = project({ 'page.jsp': '<%= 1 %>' }, { server })
    for (const [index, way] of WAYS.entries()) await app.ok('deploy', `--path=${app.path}-${index}`, `-D${way}`)
    const file = `${server.base}/conf/server.xml`
    fs.appendFileSync(file, '<!-- not saved -->')
    await app.ok('manager', 'save')
    const saved = fs.readdirSync(`${server.base}/conf`, { recursive: true }).filter((name) => name.endsWith('.xml'))
    expect(fs.readFileSync(file, 'utf8')).not.toContain('not saved')
    for (const name of saved)
      expect(fs.readFileSync(`${server.base}/conf/${name}`, 'utf8')).not.toMatch(/className="tcd/)
  })
}

export function testPacked(release, options) {
  const serverOf = useServer(() => startPacked(release, options))
  const lineOf = () => ({ server: serverOf(), 'tomcat.version': serverOf().tomcat.version })

  test.each(WAYS)('with %s, nothing is written into a WAR that visitors download from', async (way) => {
    const server = serverOf()
    const film = randomBytes(12 << 20)
    const app = project({ 'film.png': film }, lineOf())
    await expectToDeploy(app, 'one', `-D${way}`)
    const opened = fs.openSync(warOn(server, app))
    onTestFinished(() => fs.closeSync(opened))
    const before = sha256Of(warOn(server, app))
    const downloads = await Promise.all([1, 2].map(() => fetch(`${server.origin}${app.path}/film.png`)))
    app.write({ 'a-first.png': randomBytes(100_000) })
    const deployed = expectToDeploy(app, 'two', `-D${way}`)
    // The visitors are slow enough to be in the middle of the film when the new WAR is in place.
    await expect
      .poll(() => fs.statSync(warOn(server, app), { throwIfNoEntry: false })?.size, { interval: 5 })
      .toBeGreaterThan(film.length + 100_000)
    for (const download of downloads) expect(film.equals(Buffer.from(await download.arrayBuffer()))).toBe(true)
    await deployed
    expect(sha256Of(opened)).toBe(before)
  })

  test.each([...WAYS, 'witness=false'])('with %s, releases start as their pages come and go', async (way) => {
    const app = project({}, lineOf())
    for (const [round, hasPage] of [true, false, true, true].entries()) {
      fs.rmSync(app.file('web'), { recursive: true, force: true })
      app.write({ [`padding-${round}.txt`]: randomBytes(500 * round), ...(hasPage && { 'page.jsp': 'page' }) })
      await expectToDeploy(app, `release ${round}`, `-D${way}`)
      expect(await app.get('/page.jsp')).toMatchObject(hasPage ? { body: 'page' } : { status: 404 })
    }
  })
}

export function testHardened(release) {
  const serverOf = useServer(() => startHardened(release))

  test.each([
    ['/', 'ROOT', 'replace'],
    ['/a/b', 'a#b', 'parallel'],
  ])('%s is restored and rolled back by a runner that remembers nothing', async (path, name, strategy) => {
    const server = serverOf()
    const fresh = () => appOn(server, { path, strategy, keep: 0, 'tomcat.version': server.tomcat.version })
    const page = async () => (await get(`${server.origin}${path.replace(/\/?$/, '/')}`)).body
    for (const each of ['one', 'two']) expect(await fresh().release(each)).toMatchObject(CLEAN)
    expect(await fresh().release('bad', 'listener')).toMatchObject({
      code: 3,
      error: { message: expect.stringContaining('no database') },
    })
    expect([await page(), fs.existsSync(storeOf(server, { path: `/${name}` }))]).toEqual(['two', true])
    await fresh().ok('rollback')
    expect([await page(), await helpersOn(server)]).toEqual(['one', []])
    expect(fs.readdirSync(`${server.base}/webapps`).filter((each) => each.includes('tcd-helper'))).toEqual([])
  })
}
