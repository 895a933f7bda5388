// What the witness and the strategies promise on any Tomcat. npm test runs these on one, and test:real on six releases.
import fs from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { manager } from './java.js'
import { forward, relay } from './network.js'
import { entriesOf, project, temporaryFolder, writeFiles } from './project.js'
import { live, traffic, writeWar } from './releases.js'
import { become, descriptorOf, filesOf, getFrom, recordsOf, SERVER_SECRETS } from './witness.js'

const CHECKED = { health: '/ping', 'health.timeout': 1 }
const PARALLEL = { strategy: 'parallel', ...CHECKED }
const VERIFIED = { code: 0, servers: [{ verified: true, id: expect.any(String) }] }

export function appOn(server, settings) {
  const app = project({}, { server, ...settings })
  const stage = (...how) => become(app, server.tomcat.line, ...how)
  return {
    ...app,
    stage,
    release: (name, how, ...args) => stage(name, how).then(() => app.json('deploy', ...args)),
    versions: async () => (await app.json('status')).servers[0].versions,
  }
}

/** `serverOf` gives a running Tomcat of any set-up. */
export function testGate(serverOf) {
  test('an unhealthy release, one with a dead servlet and then a good one lose no request', async ({ annotate }) => {
    const server = serverOf()
    const app = appOn(server, PARALLEL)
    await app.release('one')
    const visitors = traffic(`${server.origin}${app.path}/`)
    expect(await app.release('sick', 'sick')).toMatchObject({ code: 3, error: { code: 'unhealthy' } })
    expect(await app.release('dead', 'servlet', '--health=')).toMatchObject({
      code: 3,
      error: { code: 'dead-servlet', message: expect.stringMatching(/"front".*no database/) },
    })
    expect(await app.release('two')).toMatchObject(VERIFIED)
    const answers = await visitors.stop()
    await annotate(JSON.stringify(answers))
    expect(Object.keys(answers).sort()).toEqual(['one', 'two'])
  })
}

export function testCauses(serverOf, strategy, parts = ['initializer', 'listener', 'filter', 'servlet']) {
  test(`with ${strategy}, a failed ${parts.join(', ')} shows its cause and the old release serves`, async () => {
    const app = appOn(serverOf(), { strategy })
    await app.release('one')
    for (const part of parts) {
      await app.stage('bad', part)
      const { code, stderr } = await app.run('deploy')
      expect(code, stderr).toBe(3)
      expect(stderr).toMatch(/caused by: java.io.IOException: no database\n +at demo.How.connect\(How.java:10\)/)
      expect(stderr).toMatch(
        new RegExp(`IllegalStateException: the ${part} gave up\n +at demo.How.failIf\\(How.java:7`),
      )
      expect(stderr).not.toContain('at org.apache')
      expect(await live(app)).toBe('one')
    }
  })
}

/** `serverOf` gives a Tomcat from `startLivedIn`. */
export function testLivedIn(serverOf) {
  test('the gate passes a slow warm-up, an async page and a page that calls its own application', async () => {
    const server = serverOf()
    const app = appOn(server, { ...PARALLEL, 'health.timeout': 20 })
    await app.release('one')
    for (const how of ['warming', 'async', 'calling']) {
      await app.stage(how, how)
      expect((await app.ok('deploy')).stderr).toContain('before visitors get it')
      expect(await live(app)).toBe(how)
    }
  })

  test('where the gate cannot work, the check from outside decides', async () => {
    let mangle = (request) => delete request.headers['tcd-gate']
    const app = appOn(await relay(serverOf(), (request) => void mangle(request)), PARALLEL)
    await app.release('unwell', 'sick', '--health=')
    expect(await app.release('two')).toMatchObject(VERIFIED)
    expect(await app.release('sick', 'sick')).toMatchObject({ code: 3, error: { code: 'unhealthy' } })
    mangle = (request) => (request.url = request.url.replace(/&tcd\..*/, ''))
    expect(await app.release('three')).toMatchObject(VERIFIED)
    expect(await live(app)).toBe('three')
  })

  test('a cancelled job takes its unproved version back, and the gate stops that of a killed one', async () => {
    const app = appOn(serverOf(), { strategy: 'parallel', health: '/ping' })
    await app.release('one')
    await app.stage('sick', 'sick')
    const visitors = traffic(`${serverOf().origin}${app.path}/`)
    const endWith = async (signal, ...args) => {
      const { child, seen, ended } = app.start(['deploy', ...args])
      await expect.poll(() => seen.stderr).toContain('Checking')
      child.kill(signal)
      return ended
    }
    expect(await endWith('SIGTERM')).toMatchObject({ code: 130, stderr: expect.stringContaining('it was removed') })
    expect(await app.versions()).toMatchObject([{ live: true }])
    await endWith('SIGKILL', '--health-timeout=1', '-Dtimeout=2')
    await expect.poll(app.versions).toMatchObject([{ live: true }, { state: 'stopped' }])
    expect(Object.keys(await visitors.stop())).toEqual(['one'])
    // Only a deploy closes the gate.
    await app.ok('start')
    expect(await live(app)).toBe('sick')
  })

  test.each(
    ['replace', 'parallel'].flatMap((strategy) => [
      [strategy, true],
      [strategy, false],
    ]),
  )('of two overlapping deploys with %s and server.helper=%s, one serves', async (strategy, helper) => {
    const server = serverOf()
    let resume
    let uploads = 0
    const slowLink = await relay(server, (request, response) => {
      // With the helper, the release goes up with the second upload.
      if (request.method !== 'PUT' || ++uploads !== (helper ? 2 : 1)) return false
      const upstream = forward(request, response, server.origin)
      request.unpipe(upstream)
      void request.toArray().then((pieces) => {
        const war = Buffer.concat(pieces)
        upstream.write(war.subarray(0, 100))
        resume = () => upstream.end(war.subarray(100))
      })
      return true
    })
    const settings = { strategy, 'server.helper': helper, ...CHECKED }
    const second = appOn(server, settings)
    const first = appOn(slowLink, { path: second.path, ...settings })
    const descriptor = `${server.base}/conf/Catalina/localhost${first.path}.xml`
    fs.writeFileSync(descriptor, descriptorOf('live'))
    await second.release('old', 'well', '--strategy=replace')
    const pending = first.release('first')
    await expect.poll(() => resume).toBeDefined()
    const running = second.release('second')
    // An early Tomcat makes the second wait, and a later one refuses it.
    await Promise.race([running, sleep(server.tomcat.version === '9.0.16' ? 3000 : 60_000, 0, { ref: false })])
    resume()
    const results = { first: await pending, second: await running }
    expect(results[await live(second)]).toMatchObject(VERIFIED)
    for (const { error } of Object.values(results)) if (error) expect(error.message).toContain('another deploy')
    expect([fs.readFileSync(descriptor, 'utf8'), (await second.get('/front')).body]).toEqual([
      descriptorOf('live'),
      'live',
    ])
  })

  test('a deploy that is overtaken during its check neither claims success nor restores over the other', async () => {
    const first = appOn(serverOf(), { health: '/ping' })
    const second = appOn(serverOf(), { path: first.path })
    await first.release('old')
    await first.stage('sick', 'sick')
    const { seen, ended } = first.start(['deploy'])
    await expect.poll(() => seen.stderr).toContain('Checking')
    expect(await second.release('second')).toMatchObject(VERIFIED)
    expect(await ended).toMatchObject({ code: 3, stderr: expect.stringContaining('another deploy') })
    expect(await live(first)).toBe('second')
  })

  test.each([true, false])(
    "with witness=%s, every version gets the server's descriptor, which stays",
    async (witness) => {
      const server = serverOf()
      const app = appOn(server, { strategy: 'parallel', keep: 0, witness })
      const descriptor = `${server.base}/conf/Catalina/localhost${app.path}.xml`
      // With the witness, the file comes too late for Tomcat to have deployed it.
      await app.release('one', 'well', `--strategy=${witness ? 'parallel' : 'replace'}`)
      await app.stage('two')
      fs.writeFileSync(descriptor, descriptorOf('live'))
      for (const args of [['deploy'], ['deploy', '-Dkeep=1'], ['rollback']]) {
        await app.ok(...args)
        expect([await live(app), (await app.get('/front')).body]).toEqual(['two', 'live'])
      }
      expect(fs.readFileSync(descriptor, 'utf8')).toBe(descriptorOf('live'))
    },
  )

  test.each([true, false])('with witness=%s, undeployOldVersions does not cost the good release', async (witness) => {
    const server = serverOf()
    const app = appOn(server, { ...PARALLEL, 'health.timeout': 2.5, 'virtual.host': 'tidy.test', witness })
    const page = () => getFrom('tidy.test', `${server.origin}${app.path}/`)
    expect(await app.release('one')).toMatchObject({ code: 0, warnings: [] })
    expect((await app.get('/')).status).toBe(404)
    expect((await app.release('sick', 'sick')).error.message).toContain(witness ? 'it was removed' : 'was restored')
    expect(await page()).toBe('one')
    await app.release('two')
    await expect.poll(async () => (await app.versions()).length).toBe(1)
    expect(await page()).toBe('two')
  })

  test("a version that would make the Host delete the server's descriptor is taken back", async () => {
    const app = appOn(serverOf(), { 'virtual.host': 'tidy.test' })
    const descriptor = `${serverOf().base}/conf/Catalina/tidy.test${app.path}.xml`
    fs.writeFileSync(descriptor, descriptorOf('live'))
    await app.release('one')
    expect((await app.release('two', 'well', '--strategy=parallel')).error.code).toBe('descriptor-at-risk')
    expect([fs.existsSync(descriptor), await app.versions()]).toMatchObject([true, [{ version: '', live: true }]])
  })

  test('with copyXML, a warning names the copy that stays in force', async () => {
    const app = appOn(serverOf(), { 'virtual.host': 'copying.test' })
    const warningsWith = async (database, ...args) => {
      await app.stage('one', 'well', { 'META-INF/context.xml': descriptorOf(database) })
      return (await app.json('deploy', ...args)).warnings
    }
    const named = [expect.stringContaining(`conf/Catalina/copying.test${app.path}.xml`)]
    expect(await warningsWith('first')).toEqual([])
    expect(await warningsWith('edited')).toEqual(named)
    expect(await warningsWith('edited', '--strategy=parallel')).toEqual(named)
  })

  test('other code that goes on serving fails the deploy, with the likely cause', async () => {
    const server = serverOf()
    const fixed = appOn(server, { path: '/fixed' })
    expect(await fixed.release('new')).toMatchObject({
      code: 3,
      error: { code: 'other-code', message: expect.stringContaining('server.xml') },
    })
    const app = appOn(server)
    await app.stage('elsewhere')
    await app.ok('compile', `-Dtomcat.version=${server.tomcat.line}`)
    const folder = writeFiles(temporaryFolder(), { [`${app.path}.war`]: fs.readFileSync(app.war) })
    writeFiles(folder, { 'site.xml': descriptorOf('live', `docBase="${folder}${app.path}.war"`) })
    await app.ok('manager', 'deploy', `--config=${folder}/site.xml`)
    expect(await app.release('new')).toMatchObject({
      code: 3,
      error: { code: 'other-code', message: expect.stringContaining(`docBase ${folder}`) },
    })
    expect([await live(fixed), await live(app)]).toEqual(['fixed', 'elsewhere'])
  })

  test("no secret reaches any output, and the server's text stays text", async () => {
    const server = serverOf()
    const app = appOn(server)
    const reason = `KNOWN and ${server.password} at jdbc:pg://u:hush1@db?password=hush2 \x1b[2J\n::error::forged\n${'x'.repeat(50_000)}`
    await app.stage('bad', 'listener', { reason })
    const [failed, again] = [
      await app.run('deploy', '--json', '-v', { GITHUB_ACTIONS: 'true' }),
      await app.run('start'),
    ]
    expect(JSON.parse(failed.stdout).cause[0].exceptions.at(-1)).toMatchObject({
      text: expect.stringMatching(/^java.io.IOException: \*+ and \*+ at jdbc:pg:/),
      own: expect.arrayContaining(['demo.How.connect(How.java:10)']),
    })
    expect([failed.stderr, again.stderr]).toEqual([
      expect.stringContaining('at org.apache.catalina'),
      expect.stringContaining('How.java:10'),
    ])
    // Tomcat 9.0.16 cannot answer vminfo on this JDK.
    const isEarly = server.tomcat.version === '9.0.16'
    const dump = await app.ok('manager', isEarly ? 'resources' : 'vminfo', '--json')
    if (!isEarly) expect(dump.stdout).toContain('db.password')
    for (const { output } of [failed, again, dump]) {
      expect([...SERVER_SECRETS, server.password, 'hush', '\x1b'].filter((text) => output.includes(text))).toEqual([])
      expect(output).not.toMatch(/^\s*::error/m)
    }
    expect((await recordsOf(server, app)).map(({ length }) => length < 30_000)).toEqual([true])
    await app.ok('undeploy')
    expect(await recordsOf(server, app)).toEqual([])
  })

  test('--if-changed asks the server, and keeps the sessions of one that runs this content', async () => {
    const server = serverOf()
    const app = appOn(server)
    const statusOf = async (name) => (await app.release(name, 'well', '--if-changed')).servers[0].status
    expect(await statusOf('one')).toBe('released')
    await app.get('/front?session')
    for (const folder of ['.tcd', 'build']) fs.rmSync(app.file(folder), { recursive: true })
    expect(await statusOf('one')).toBe('unchanged')
    expect(await app.versions()).toMatchObject([{ state: 'running', live: true, sessions: 1 }])
    // Patched by hand, a WAR keeps its id.
    const entries = Object.entries({ ...entriesOf(app.war), 'index.html': 'patched' })
    await writeWar(app.file('patched.war'), Object.fromEntries(entries.filter(([name]) => !name.endsWith('/'))))
    await manager(server, `deploy?path=${app.path}&update=true`, fs.readFileSync(app.file('patched.war')))
    expect([await live(app), await statusOf('one'), await live(app)]).toEqual(['patched', 'released', 'one'])
  })

  test('what tcd cannot ask about is unverified, with the reason', async () => {
    const server = serverOf()
    let isBlocked = false
    const guarded = await relay(
      server,
      (request, response) => isBlocked && request.url.includes('vminfo') && response.writeHead(403).end(),
    )
    const app = appOn(guarded)
    await writeWar(app.file('foreign.war'), await filesOf(server.tomcat.line, 'foreign'))
    expect((await app.ok('deploy', '--war=foreign.war')).stdout).toMatch(/unverified: .*did not build it/)
    const unverified = (why) => ({ code: 0, servers: [{ verified: false, unverified: expect.stringContaining(why) }] })
    expect(await app.release('bare', 'well', '-Dwitness=false')).toMatchObject(unverified('witness=false'))
    expect(await recordsOf(server, app)).toEqual([])
    isBlocked = true
    expect(await app.release('one', 'well', '--strategy=parallel')).toMatchObject(unverified('vminfo'))
    expect(await live(app)).toBe('one')
  })

  test('--app-base hears the witness through the folder, and says so when nobody watches it', async () => {
    const server = serverOf()
    const settings = { 'app.base': `${server.base}/webapps`, 'tomcat.version': server.tomcat.line }
    const app = appOn(server, settings)
    expect(await app.release('one')).toMatchObject({ code: 0, verified: true })
    expect(await app.release('bad', 'filter')).toMatchObject({
      code: 3,
      error: { message: expect.stringMatching(/no database; the previous WAR was restored$/) },
    })
    expect(await live(app)).toBe('one')
    expect(fs.readdirSync(settings['app.base']).filter((name) => name.startsWith('.'))).toEqual([])
    expect((await app.ok('deploy', `--app-base=${temporaryFolder()}`)).stdout).toMatch(/unverified: no Tomcat/)
  })
}
