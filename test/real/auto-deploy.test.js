// autoDeploy runs beside every deploy. These tests make sure that it comes at the worst moment.
import fs from 'node:fs'
import { describe, expect, test } from 'vitest'
import { startServer } from '../../scripts/tomcats.js'
import { helpersOn } from '../support/helper-scenarios.js'
import { javac, under } from '../support/java.js'
import { project, writeFiles } from '../support/project.js'
import { live, stage } from '../support/releases.js'
import { edit, scanEverySecond, setOnHost, useServer } from '../support/set-ups.js'
import { recordsOf } from '../support/witness.js'

/** Delays the Manager's start of a release, after the helper has renamed it. */
const DELAY = `import jakarta.servlet.*;
  public class Delay implements Filter {
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
        throws java.io.IOException, ServletException {
      try { if (request.getParameter("war") != null) Thread.sleep(2000); } catch (InterruptedException e) { }
      chain.doFilter(request, response);
    }
  }`
const MAPPING = `<filter><filter-name>delay</filter-name><filter-class>Delay</filter-class></filter>
  <filter-mapping><filter-name>delay</filter-name><url-pattern>/text/deploy</url-pattern></filter-mapping>`

describe.each([
  { release: '9.0.16', line: '9.0' },
  { release: '10.1', line: '10.1' },
])('when autoDeploy of Tomcat $release starts the release', ({ release, line }) => {
  const configure = async (base) => {
    writeFiles(base, under('webapps/manager/WEB-INF/classes/', await javac(line, { 'Delay.java': DELAY })))
    edit(`${base}/webapps/manager/WEB-INF/web.xml`, '<servlet>', `${MAPPING}$&`)
    scanEverySecond(base)
  }
  const serverOf = useServer(() => startServer(release, { configure }))

  test('a good one is verified, and a bad one is taken back', async () => {
    const app = project({}, { server: serverOf() })
    await stage(app, 'good', { start: 'slow', line })
    expect(await app.json('deploy')).toMatchObject({ code: 0, servers: [{ verified: true }] })
    await stage(app, 'bad', { start: 'slow-fail', line })
    expect(await app.json('deploy')).toMatchObject({
      code: 3,
      error: { code: 'did-not-start', message: expect.stringMatching(/no database.*was restored/) },
    })
    expect(await live(app)).toBe('good')
  })
})

/** The Host's deployer, with faults of timing that files in the server's base switch on. */
const DEPLOYER = `import java.io.File;
  public class Deployer extends org.apache.catalina.startup.HostConfig {
    final File base = new File(System.getProperty("catalina.base"));
    volatile Thread scanner;
    protected void check() {
      scanner = Thread.currentThread();
      if (new File(base, "revive").delete()) {
        File war = new File(host.getAppBaseFile(), "tcd-helper-0123456789abcdef.war");
        deployWAR(new org.apache.catalina.util.ContextName(war.getName(), true), war);
      }
      super.check();
      new File(base, "holding").delete();
    }
    public boolean tryAddServiced(String name) {
      boolean isScan = Thread.currentThread() == scanner;
      while (isScan && name.equals("/shop") && new File(base, "hold").exists()) {
        new File(base, "holding").mkdir();
        java.util.concurrent.locks.LockSupport.parkNanos(20_000_000);
      }
      boolean isUndeploy = java.util.Arrays.toString(new Throwable().getStackTrace()).contains("ManagerServlet.undeploy(");
      return !(isUndeploy && new File(base, "refuse").delete()) && super.tryAddServiced(name);
    }
  }`

describe('beside a scan of autoDeploy', () => {
  const configure = async (base) => {
    writeFiles(base, under('lib/', await javac('10.1', { 'Deployer.java': DEPLOYER })))
    setOnHost(base, 'hostConfigClass="Deployer"')
    scanEverySecond(base)
  }
  // The latest Tomcats make the Manager wait for a scan.
  const serverOf = useServer(() => startServer('10.1.1', { configure }))
  const has = (name) => fs.existsSync(`${serverOf().base}/${name}`)

  test('that began before the deploy, the new release stays as it was verified', async () => {
    const server = serverOf()
    const app = project({}, { server, path: '/shop' })
    await stage(app, 'old')
    await app.ok('deploy')
    writeFiles(server.base, { hold: '' })
    await expect.poll(() => has('holding')).toBe(true)
    await stage(app, 'new')
    await app.ok('deploy')
    const verified = await recordsOf(server, app)
    expect(verified).toHaveLength(1)

    // A scan ignores what has changed in the last second.
    await expect.poll(() => Date.now() - fs.statSync(`${server.base}/webapps/shop.war`).mtimeMs).toBeGreaterThan(1100)
    fs.rmSync(`${server.base}/hold`)
    await expect.poll(() => has('holding')).toBe(false)
    expect([await live(app), await recordsOf(server, app)]).toEqual(['new', verified])
  })

  test('that has the helper just as tcd undeploys it, the helper is removed all the same', async () => {
    const server = serverOf()
    const app = project({ 'index.html': 'one' }, { server })
    writeFiles(server.base, { refuse: '' })
    await app.ok('deploy')
    expect([has('refuse'), await helpersOn(server)]).toEqual([false, []])
  })

  test('that deploys a helper whose WAR was just deleted, the next deploy removes it', async () => {
    const server = serverOf()
    writeFiles(server.base, { revive: '' })
    await expect.poll(() => helpersOn(server)).toHaveLength(1)
    await project({ 'index.html': 'one' }, { server }).ok('deploy')
    expect(await helpersOn(server)).toEqual([])
  })
})
