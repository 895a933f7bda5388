import fs from 'node:fs'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { startServer } from '../../scripts/tomcats.js'
import { javac, listenerSource, manager, mapping, servlet, under, webXml } from '../support/java.js'
import { startWithJuli } from '../support/logging.js'
import { serve } from '../support/network.js'
import { project, temporaryFolder, writeFiles } from '../support/project.js'
import { live, traffic, writeWar } from '../support/releases.js'
import { appOn } from '../support/witness-scenarios.js'
import { filesOf } from '../support/witness.js'

const endpoint = (name) => `package demo; @jakarta.websocket.server.ServerEndpoint("/chat") public class ${name} {}`

const initializer = (name, body) => `package demo; import java.util.logging.*;
  public class ${name} implements jakarta.servlet.ServletContainerInitializer {
    public void onStartup(java.util.Set<Class<?>> types, jakarta.servlet.ServletContext context) { ${body} } }`

const FAIL = 'throw new IllegalStateException("no database");'
const RESET = 'java.util.logging.LogManager.getLogManager().reset();'

const SOURCES = {
  'demo/Chat.java': endpoint('Chat'),
  'demo/Talk.java': endpoint('Talk'),
  'demo/Fails.java': listenerSource('Fails', FAIL),
  'demo/Resets.java': listenerSource('Resets', RESET + FAIL),
  'demo/ResetsEarly.java': initializer('ResetsEarly', RESET + FAIL),
  'demo/Redirects.java': initializer(
    'Redirects',
    `Logger root = Logger.getLogger(""); for (Handler each : root.getHandlers()) root.removeHandler(each);
     root.addHandler(new StreamHandler()); Logger.getLogger("org.apache").setUseParentHandlers(false); ${FAIL}`,
  ),
  'demo/Locks.java': listenerSource(
    'Locks',
    `try {
      java.io.File file = new java.io.File(System.getProperty("java.io.tmpdir"), event.getServletContext().getContextPath());
      java.nio.channels.FileLock lock = new java.io.RandomAccessFile(file, "rw").getChannel().lock();
      Runtime.getRuntime().addShutdownHook(new Thread(lock::isValid));
    } catch (java.io.IOException failed) { throw new IllegalStateException(failed); }`,
  ),
  'demo/Names.java': listenerSource(
    'Names',
    `try {
      java.lang.management.ManagementFactory.getPlatformMBeanServer()
        .registerMBean(new javax.management.timer.Timer(), new javax.management.ObjectName("shop:name=" + event.getServletContext().getContextPath()));
    } catch (javax.management.JMException failed) { throw new IllegalStateException(failed); }`,
  ),
  'demo/Waits.java': listenerSource(
    'Waits',
    `java.io.File signal = new java.io.File(System.getProperty("java.io.tmpdir"), "go-on");
     while (!signal.exists()) java.util.concurrent.locks.LockSupport.parkNanos(50_000_000);`,
  ),
  'demo/Noisy.java': `package demo; import jakarta.servlet.http.*; @jakarta.servlet.annotation.WebServlet("/") public class Noisy extends HttpServlet {
    protected void doGet(HttpServletRequest request, HttpServletResponse response) {
      java.util.logging.Logger.getLogger("").log(java.util.logging.Level.SEVERE, "the neighbour logs", new Error("the neighbour's key"));
      throw new IllegalStateException("the neighbour's key"); } }`,
}

let compiled
beforeAll(async () => (compiled = await javac('10.1', SOURCES)))

const classes = (...names) =>
  under(
    'WEB-INF/classes/demo/',
    Object.fromEntries(names.map((name) => [`${name}.class`, compiled[`demo/${name}.class`]])),
  )

const initializedBy = (name) => ({
  ...classes(name),
  'WEB-INF/classes/META-INF/services/jakarta.servlet.ServletContainerInitializer': `demo.${name}`,
})

const OWN_LOGGING = {
  'WEB-INF/classes/logging.properties':
    'handlers=org.apache.juli.FileHandler\norg.apache.juli.FileHandler.directory=${catalina.base}/logs\norg.apache.juli.FileHandler.prefix=shop.',
}

const TWO_ON_ONE_PATTERN = {
  'WEB-INF/web.xml': webXml(['a', 'b'].map((name) => servlet(name, 'demo.Any') + mapping(name, '/same')).join('')),
}

/** Deploys a WAR that tcd did not build, and so has not checked. */
const push = async (app, files, ...args) =>
  app.run('deploy', `--war=${await writeWar(app.file('ready.war'), files)}`, ...args)

const failed = (cause) => ({ code: 3, stderr: expect.stringMatching(cause) })

/** The Host strict.test takes no context.xml from a WAR. */
function addStrictHost(base) {
  fs.cpSync(`${base}/webapps/manager`, `${base}/strict/manager`, { recursive: true })
  fs.cpSync(`${base}/webapps/manager/META-INF/context.xml`, `${base}/conf/Catalina/strict.test/manager.xml`)
  const file = `${base}/conf/server.xml`
  const host = '<Host name="strict.test" appBase="strict" deployXML="false"/>'
  fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace('</Engine>', `${host}$&`))
}

function testLogging(serverOf) {
  test.each([
    ['two WebSocket endpoints on one path', () => classes('Chat', 'Talk'), /Multiple Endpoints.*\[\/chat\]/],
    ['a web.xml that does not parse', () => ({ ...TWO_ON_ONE_PATTERN, ...OWN_LOGGING }), /start: .*both mapped to/],
    ['a logging.properties', () => ({ ...classes('Fails'), ...OWN_LOGGING }), /no database\n +at demo.Fails/],
    ['logging that is redirected', () => initializedBy('Redirects'), /no database\n +at demo.Redirects/],
    ['logging that a listener resets', () => classes('Resets'), /no database\n +at demo.Resets/],
    ['logging that an initializer resets', () => initializedBy('ResetsEarly'), /no database\n +at demo.ResetsEarly/],
  ])('a WAR with %s shows why it fails', async (_, files, cause) => {
    expect(
      await push(project({}, { server: serverOf(), ignore: 'duplicate-pattern,missing-class' }), files()),
    ).toMatchObject(failed(cause))
  })
}

describe("with the JDK's LogManager", () => {
  let server
  beforeAll(async () => (server = await startServer('10.1')))
  afterAll(() => server?.close())
  testLogging(() => server)

  test('with no helper, the witness shows the cause though the logging is reset', async () => {
    const app = project(initializedBy('ResetsEarly'), { server, 'server.helper': false })
    expect(await app.run('deploy')).toMatchObject(failed(/no database\n +at demo.ResetsEarly/))
  })
})

describe("with JULI and Tomcat's logging.properties", () => {
  let server
  beforeAll(async () => {
    server = await startWithJuli('10.1', { configure: addStrictHost, jvmOptions: ['-Djava.security.manager=allow'] })
  })
  afterAll(() => server?.close())
  testLogging(() => server)

  test('what the Host refuses is shown, and the old release comes back', async () => {
    const app = project({ 'index.html': 'one' }, { server, 'virtual.host': 'strict.test' })
    await app.ok('deploy')
    app.write({ 'META-INF/context.xml': '<Context/>' })
    expect(await app.run('deploy')).toMatchObject(failed(/did not start: .*deployXML.*was restored/))
  })

  test('a dead servlet in a WAR that tcd did not build is named, whether or not a page is checked', async () => {
    const app = project({}, { server })
    const files = await filesOf('10.1', 'one', 'servlet')
    expect(await push(app, files)).toMatchObject({ code: 0, stderr: expect.stringMatching(/warning.*no database/) })
    expect(await push(project({}, { server }), files, '--health=/nothing', '--health-timeout=0.5')).toMatchObject(
      failed(/as it started, Tomcat logged.*no database/),
    )
  })

  test('when the restored release fails on the same lock, the site is called down', async () => {
    const app = project({ 'index.html': 'one', ...classes('Locks') }, { server })
    await app.ok('deploy')
    app.write({ 'index.html': 'two' })
    expect(await app.run('deploy')).toMatchObject(failed(/OverlappingFileLock.*site is down: Tomcat needs a restart/))
  })

  test.each(['Locks', 'Names'])(
    'a version that fails on what %s holds is said to have run beside another',
    async (name) => {
      const app = project({ 'index.html': 'one', ...classes(name) }, { server })
      await app.ok('deploy')
      app.write({ 'index.html': 'two' })
      expect(await app.run('deploy', '--strategy=parallel')).toMatchObject(
        failed(/two versions ran at once.*it was removed/),
      )
      expect(await live(app)).toBe('one')
    },
  )

  test('the gate holds where a security manager is only allowed, and through a reload', async ({ annotate }) => {
    const app = appOn(server, { strategy: 'parallel', health: '/ping' })
    await app.release('one', 'well', '--app-version=1')
    await app.stage('sick', 'sick')
    const visitors = traffic(`${server.origin}${app.path}/`)
    const { child, seen, ended } = app.start(['deploy'])
    await expect.poll(() => seen.stderr).toContain('before visitors get it')
    expect(await manager(server, `reload?path=${app.path}&version=1`)).toMatch(/^OK/)
    await expect.poll(() => seen.stderr).toContain('Still waiting')
    expect(await live(app)).toBe('one')
    child.kill('SIGINT')
    expect((await ended).stderr).toContain('it was removed')
    const answers = await visitors.stop()
    await annotate(JSON.stringify(answers))
    // With or without a gate, Tomcat may answer 404 to each of the four visitors' requests as a reload begins or ends.
    const { 'HTTP 404': underWay = 0, ...others } = answers
    expect([Object.keys(others), underWay <= 8]).toEqual([['one'], true])
  })

  test('where there will be no gate, tcd says so before the upload', async () => {
    const app = appOn(server, { strategy: 'parallel' })
    await app.release('one', 'well', '--app-version=1')
    const elsewhere = `--health=${await serve((_, response) => response.end())}/ready`
    for (const [index, argument] of ['-Dserver.helper=false', '-Dwitness=false', elsewhere].entries()) {
      const { stderr } = await app.ok('deploy', argument, `--app-version=${index + 2}`)
      expect(stderr).toMatch(/there will be no gate[^]*Uploading/)
    }
  })

  test('with --app-base, a check that the old release answered has not passed', async () => {
    const old = project({}, { server })
    await push(old, { 'index.html': 'old' })
    const withOldWar = writeFiles(temporaryFolder(), { [`${old.path}.war`]: fs.readFileSync(old.file('ready.war')) })
    const deployInto = (folder) =>
      project({ 'index.html': 'new' }, { path: old.path, health: `${server.origin}${old.path}/` }).json(
        'deploy',
        `--app-base=${folder}`,
      )
    for (const report of await Promise.all([withOldWar, temporaryFolder()].map(deployInto)))
      expect(report).toMatchObject({
        code: 0,
        checked: false,
        health: { status: 'not-made' },
        warnings: [expect.stringContaining('the old release may have answered')],
      })
  })

  test("another application's log lines stay out, and listening leaks no class loader", async () => {
    const [neighbour, app] = [project({}, { server }), appOn(server, { health: '/ping', 'health.timeout': 0.7 })]
    await push(neighbour, classes('Noisy'))
    const answers = []
    const visiting = setInterval(() => answers.push(neighbour.get('/')), 100)
    onTestFinished(() => clearInterval(visiting))
    const reports = [await app.release('sick', 'sick'), await app.release('bad', 'slow listener')]
    clearInterval(visiting)
    expect(new Set((await Promise.all(answers)).map(({ status }) => status))).toEqual(new Set([500]))
    expect(reports.map(({ error }) => error.code)).toEqual(['unhealthy', 'did-not-start'])
    expect(JSON.stringify(reports)).not.toContain('neighbour')
    await app.ok('undeploy')
    await expect.poll(() => manager(server, 'findleaks')).not.toMatch(new RegExp(`tcd-helper|${app.path}`))
  })

  // It comes last, since the next deploy would wait to remove the helper that it leaves behind.
  test('a start that outlasts timeout.start is called that', async () => {
    const app = project({ 'index.html': 'one' }, { server })
    await app.ok('deploy')
    app.write({ 'index.html': 'two', ...classes('Waits') })
    onTestFinished(() => writeFiles(`${server.base}/temp`, { 'go-on': '' }))
    const result = await app.run('deploy', '-Dtimeout.start=1')
    expect(result).toMatchObject(failed(/is still starting, and has outlasted timeout.start/))
    expect(result.stderr).not.toMatch(/another deploy|server.xml/)
    writeFiles(`${server.base}/temp`, { 'go-on': '' })
    await expect.poll(() => live(app)).toBe('two')
  })
})
