// The helper leans on Tomcat's internals, so it runs on the earliest and latest release of each line, and at its limits.
import { execFileSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import { describe, expect, onTestFinished, test } from 'vitest'
import { getTomcat, jdk } from '../../scripts/tomcats.js'
import { writeArchive } from '../../src/formats/zip-writer.js'
import { hashFile } from '../../src/support/hash.js'
import { LINES } from '../../src/toolchain/lines.js'
import { fromDebian } from '../support/debian.js'
import { testFaults } from '../support/fault-scenarios.js'
import { helpersOn, keptOf, testKeeping, testSending, testSteppingAside, warOn } from '../support/helper-scenarios.js'
import { manager } from '../support/java.js'
import { runLastRelease } from '../support/last-release.js'
import { project, ROOT, writeFiles } from '../support/project.js'
import { live, traffic } from '../support/releases.js'
import { testHardened, testManaged, testPacked } from '../support/set-up-scenarios.js'
import {
  scanEverySecond,
  startAsService,
  startManaged,
  startPacked,
  startThrough,
  useServer,
} from '../support/set-ups.js'
import { appOn } from '../support/witness-scenarios.js'
import { startLivedIn } from '../support/witness.js'

const RELEASES = ['9.0.16', '10.1.1', '11.0.1', ...Object.values(LINES).map(({ pinned }) => pinned)]

async function untilTestEnds(starting) {
  const server = await starting
  onTestFinished(server.close)
  return server
}

function testScenarios(serverOf) {
  testKeeping(serverOf)
  testSending(serverOf)
  testSteppingAside(serverOf)
}

/** Lists the valves and listeners of the Host and its contexts, and the handlers of the server's loggers. */
const PARTS_PAGE = `<%@ page import="org.apache.catalina.*, org.apache.catalina.core.*, java.util.logging.*" session="false" %><%
  Context own = ((WebResourceRoot) application.getAttribute(Globals.RESOURCES_ATTR)).getContext();
  java.util.List<Object> parts = new java.util.ArrayList<>();
  for (Container each : new Container[] { own, own.getParent(), own.getParent().getParent() })
    for (Object[] some : new Object[][] { each.getPipeline().getValves(), each.findLifecycleListeners(), each.findContainerListeners() })
      java.util.Collections.addAll(parts, some);
  java.util.Collections.addAll(parts, own.getApplicationEventListeners());
  ClassLoader loader = Thread.currentThread().getContextClassLoader();
  Thread.currentThread().setContextClassLoader(Context.class.getClassLoader());
  for (String name : java.util.Collections.list(LogManager.getLogManager().getLoggerNames()))
    java.util.Collections.addAll(parts, Logger.getLogger(name).getHandlers());
  Thread.currentThread().setContextClassLoader(loader);
  for (Object part : parts) out.println(part.getClass().getName());
%>`

describe.each(RELEASES)('on Tomcat %s', (release) => {
  describe('scenarios', () => testScenarios(useServer(() => startLivedIn(release))))
  describe('faults', () => testFaults(useServer(() => startLivedIn(release))))
  describe('managed', () => testManaged(release))
  describe('packed', () => testPacked(release))
  describe('hardened', () => testHardened(release))

  test('50 deploys, good and bad, leave nothing behind while the application runs', async () => {
    const configure = (base) => writeFiles(base, { 'webapps/manager/parts.jsp': PARTS_PAGE })
    const jvmOptions = ['-Djava.util.logging.manager=org.apache.juli.ClassLoaderLogManager']
    const server = await untilTestEnds(startThrough('', release, { configure, jvmOptions }))
    const partsOf = () => manager({ ...server, url: `${server.origin}/manager` }, 'parts.jsp')
    const parts = await partsOf()
    expect(parts).toContain('StandardHostValve')
    const app = appOn(server, { health: '/health.jsp', 'health.timeout': 1, keep: 0 })
    const kinds = ['well', 'initializer', 'well', 'listener', 'filter', 'well', 'servlet', 'sick', 'well', 'well']
    for (let round = 0; round < 50; round++) {
      const how = kinds[round % kinds.length]
      const page = `<%@ page session="false" %><% if (${how === 'sick'}) throw new IllegalStateException("sick"); %>`
      await app.stage(`r${round}`, how, { 'health.jsp': page })
      const { code, output } = await app.run('deploy', `--strategy=${round < 25 ? 'replace' : 'parallel'}`)
      expect(code, `${how} in round ${round}: ${output}`).toBe(how === 'well' ? 0 : 3)
    }
    // Counted before findleaks, whose collection of garbage would close what was left open.
    const descriptors = `/proc/${server.pid()}/fd`
    const open = fs.readdirSync(descriptors).map((name) => readLink(`${descriptors}/${name}`))
    expect.soft(open.filter((file) => /tcd-helper|META-INF|\(deleted\)/.test(file))).toEqual([])
    expect.soft(await partsOf()).toBe(parts)
    const reports = (await manager(server, 'vminfo')) + (await manager(server, 'resources'))
    expect.soft(reports.match(/^.*tcd.helper.*$/gm) ?? []).toEqual([])
    await expect.poll(async () => (await manager(server, 'findleaks')).trim(), { interval: 2000 }).toBe('')
    expect([await live(app), (await keptOf(app)).length]).toEqual(['r49', 5])
  })
})

function readLink(link) {
  try {
    return fs.readlinkSync(link)
  } catch {
    return 'closed meanwhile'
  }
}

describe("on Debian's Tomcat, with the rights of its service", () => {
  const start = async () => {
    const home = await fromDebian('/usr/share/tomcat10')
    const info = execFileSync(`${jdk.home}/bin/java`, ['-cp', `${home}/lib/*`, 'org.apache.catalina.util.ServerInfo'])
    const version = /number: +(\d+\.\d+\.\d+)/.exec(info)[1]
    // The service has a /tmp of its own, for which temp stands.
    const writable = ['webapps', 'work', 'logs', 'conf/Catalina', 'temp']
    return startAsService({ ...(await getTomcat('10.1')), home, version }, writable, { configure: scanEverySecond })
  }
  const serverOf = useServer(start)
  describe('scenarios', () => testScenarios(serverOf))
  describe('faults', () => testFaults(serverOf))
})

describe('on Java 8', () => {
  const home = process.env.JAVA8_HOME ?? `${ROOT}/node_modules/.cache/java-8`
  const java8 = () => {
    if (!fs.existsSync(home)) execFileSync('micromamba', ['create', '-y', '-p', home, '-c', 'conda-forge', 'openjdk=8'])
    return { jdk: { home, major: 8 } }
  }

  test.each([true, false])('with server.helper=%s, a packed WAR is replaced under downloads', async (helper) => {
    const server = await untilTestEnds(startPacked('9.0', java8()))
    expect(await manager(server, 'serverinfo')).toContain('1.8.0')
    const app = appOn(server, { 'server.helper': helper, health: '/ping' })
    const film = randomBytes(6 << 20).toString('hex')
    const deploy = async (name, how) => {
      await app.stage(name, how, { 'a-first.png': randomBytes(name.length * 50_000), 'film.txt': film })
      return app.json('deploy')
    }
    await deploy('first')
    const visitors = traffic(`${server.origin}${app.path}/film.txt`)
    for (const name of ['a', 'much longer', 'short', 'longer again'])
      expect(await deploy(name)).toMatchObject({ code: 0, servers: [{ verified: true }] })
    expect((await deploy('bad', 'listener')).error.message).toMatch(/no database.*was restored/)
    const answers = Object.keys(await visitors.stop()).map((answer) => (answer === film ? 'film' : answer.slice(0, 40)))
    // The application is away while it restarts.
    expect(answers.filter((answer) => !/^HTTP (404|503)$/.test(answer))).toEqual(['film'])
    expect(await live(app)).toBe('longer again')
  })
})

test('under a security manager, tcd says so once and deploys without the helper', async () => {
  const policy = `grant codeBase "file:\${catalina.home}/-" { permission java.security.AllPermission; };
    grant codeBase "file:\${catalina.base}/webapps/manager/-" { permission java.security.AllPermission; };
    grant codeBase "jrt:/jdk.compiler" { permission java.security.AllPermission; };
    grant { permission java.util.PropertyPermission "*", "read"; permission java.lang.RuntimePermission "accessClassInPackage.*"; };`
  const configure = (base) =>
    writeFiles(base, { 'conf/policy': policy, 'conf/Catalina/localhost/manager.xml': '<Context privileged="true"/>' })
  const jvmOptions = ['-Djava.security.manager', '-Djava.security.policy==conf/policy']
  const server = await untilTestEnds(startThrough('', '10.1', { configure, jvmOptions }))
  const app = appOn(server)
  for (const name of ['one', 'two']) {
    const { code, warnings } = await app.release(name)
    expect([code, await live(app)]).toEqual([0, name])
    expect(warnings.filter((text) => text.includes('helper'))).toEqual([expect.stringContaining('security manager')])
  }
  expect((await app.release('bad', 'listener')).error.message).toContain('was restored')
  await app.ok('rollback')
  expect([await live(app), await helpersOn(server)]).toEqual(['one', []])
})

test('a full disk fails before the live release is touched', async () => {
  // The small disk is mounted for this Tomcat alone, which needs no root.
  const mount =
    'cp -r webapps seed && mount -t tmpfs -o size=24m tmpfs webapps && cp -r seed/. webapps && exec "$0" "$@"'
  const server = await untilTestEnds(startThrough(`unshare --map-root-user --mount sh -c '${mount}'`, '10.1'))
  const disk = `/proc/${server.pid()}/root${server.base}/webapps`
  const app = appOn(server)
  await app.stage('one', 'well', { 'film.png': randomBytes(3 << 20) })
  await app.ok('deploy')
  await app.get('/front?session')
  const files = () => fs.readdirSync(disk, { recursive: true }).filter((name) => name !== 'filler')
  const before = files()
  const expectRefusal = async (more, ...args) => {
    await app.stage('two', 'well', more)
    const result = await app.json('deploy', ...args)
    expect.soft(result, JSON.stringify(result)).toMatchObject({ error: { code: 'disk-full' } })
    expect([await live(app), await app.versions(), files()]).toMatchObject(['one', [{ sessions: 1 }], before])
  }
  // There is no room to unpack it, none to put it together, and none to receive it.
  await expectRefusal({ 'zeros.txt': Buffer.alloc(40 << 20) })
  await expectRefusal({ 'zeros.txt': Buffer.alloc(40 << 20) }, '--strategy=parallel')
  await expectRefusal({ 'film.png': randomBytes(11 << 20) })
  await expectRefusal({ 'film.png': randomBytes(60 << 20) })
  expect(() => fs.writeFileSync(`${disk}/filler`, Buffer.alloc(24 << 20))).toThrow('ENOSPC')
  await expectRefusal({})
  fs.rmSync(`${disk}/filler`)
  expect([(await app.release('two')).code, await live(app)]).toEqual([0, 'two'])
})

test('neither side holds a WAR of 1 GB in memory', async ({ annotate }) => {
  const server = await untilTestEnds(startThrough('', '10.1', { jvmOptions: ['-Xmx256m'] }))
  const app = project({}, { server })
  const films = Array.from({ length: 8 }, (_, index) => ({
    name: `film-${index}.png`,
    path: app.file(`film-${index}`),
    size: 128 << 20,
  }))
  for (const { path, size } of films) fs.writeFileSync(path, randomBytes(size))
  writeFiles(app.dir, {
    'peak.cjs': "process.on('exit', () => require('fs').writeFileSync('peak', String(process.resourceUsage().maxRSS)))",
  })
  const deploy = async (name) => {
    const war = app.file('large.war')
    await writeArchive(war, [{ name: 'index.html', content: Buffer.from(name) }, ...films])
    const result = await app.json('deploy', `--war=${war}`, { NODE_OPTIONS: '--require ./peak.cjs' })
    expect(result, JSON.stringify(result)).toMatchObject({ code: 0, warnings: [] })
    const { sentBytes, warBytes } = result.servers[0]
    const peakMb = Math.round(fs.readFileSync(app.file('peak'), 'utf8') / 1024)
    await annotate(`${sentBytes} of ${warBytes} bytes were sent, and tcd's peak was ${peakMb} MB`)
    expect([await live(app), hashFile(warOn(server, app)), warBytes > 1 << 30]).toEqual([name, hashFile(war), true])
    expect(peakMb).toBeLessThan(300)
    return sentBytes
  }
  expect(await deploy('whole')).toBeGreaterThan(1 << 30)
  expect(await deploy('changed')).toBeLessThan(100_000)
  await app.ok('rollback')
  expect(await live(app)).toBe('whole')
})

describe('after the last release', () => {
  const deployWithIt = async (app, name) => {
    app.write({ 'index.html': name, 'page.jsp': name })
    const { code, output } = await runLastRelease(app, 'deploy')
    expect(code, output).toBe(0)
  }

  describe('with StoreConfig', () => {
    const serverOf = useServer(() => startManaged('10.1'))

    test('manager save fails as long as one of its WARs keeps StoreConfig from saving', async () => {
      const server = serverOf()
      const app = project({}, { server })
      const file = `${server.base}/conf/server.xml`
      const save = async () => {
        fs.appendFileSync(file, '<!-- not saved -->')
        const { code } = await app.run('manager', 'save')
        return { saysSaved: code === 0, isSaved: !fs.readFileSync(file, 'utf8').includes('not saved') }
      }
      await deployWithIt(app, 'old')
      expect.soft(await save()).toEqual({ saysSaved: false, isSaved: false })
      await app.ok('stop')
      const whileStopped = await save()
      expect.soft(whileStopped.saysSaved, 'while it is stopped').toBe(whileStopped.isSaved)
      await app.ok('deploy')
      expect(await save()).toEqual({ saysSaved: true, isSaved: true })
    })
  })

  describe.each([
    ['unpacks', () => startThrough('', '10.1')],
    ['does not unpack', () => startPacked('10.1')],
  ])('on a Tomcat that %s', (_, start) => {
    const serverOf = useServer(start)

    test.each([true, false])('with server.helper=%s, its WARs and its history serve rollbacks', async (helper) => {
      const app = project({}, { server: serverOf() })
      const way = `-Dserver.helper=${helper}`
      await deployWithIt(app, 'one')
      // On a Tomcat that does not unpack, that release could not deploy over its own WAR.
      await serverOf().restart()
      await deployWithIt(app, 'two')
      app.write({ 'index.html': 'three', 'page.jsp': 'three' })
      expect(await app.json('deploy', way)).toMatchObject({ code: 0, servers: [{ verified: true }] })
      for (const name of ['two', 'one']) {
        expect(await app.json('rollback', way)).toMatchObject({ code: 0, servers: [{ verified: true }] })
        expect([await live(app), (await app.get('/page.jsp')).body]).toEqual([name, name])
      }
    })
  })
})
