import fs from 'node:fs'
import path from 'node:path'
import { describe, expect, test } from 'vitest'
import { startServer } from '../../scripts/tomcats.js'
import {
  artifact,
  compiledByServer,
  forLine,
  LINES,
  manager,
  mapping,
  servers,
  servlet,
  servletSource,
  webXml,
  zipOf,
} from '../support/java.js'
import { relay } from '../support/network.js'
import { entriesOf, get, project, withoutJava, writeFiles } from '../support/project.js'

const JSTL = {
  '9.0': [
    'org.apache.taglibs:taglibs-standard-spec:1.2.5',
    'org.apache.taglibs:taglibs-standard-impl:1.2.5',
    'org.apache.taglibs:taglibs-standard-compat:1.2.5',
    'org.apache.taglibs:taglibs-standard-jstlel:1.2.5',
  ],
  10.1: [
    'jakarta.servlet.jsp.jstl:jakarta.servlet.jsp.jstl-api:3.0.2',
    'org.glassfish.web:jakarta.servlet.jsp.jstl:3.0.1',
  ],
}

describe.each(LINES)('on Tomcat %s', (line) => {
  const server = servers[line]

  test('all seven commands work', async () => {
    const files = {
      'index.jsp': 'sum <%= 2 + 3 %>',
      'WEB-INF/classes/demo/Hi.java': servletSource('Hi', 'hashCode()'),
      'WEB-INF/web.xml': webXml(servlet('hi', 'demo.Hi') + mapping('hi', '/hi')),
    }
    const app = project(forLine(line, files), { server, 'tomcat.version': line })
    expect((await app.ok('validate')).stdout).toContain('No problems')
    await app.ok('compile')
    expect(String(entriesOf(app.war)['META-INF/tcd.properties'])).toContain(`tomcat=${server.tomcat.version}`)
    expect(fs.existsSync(`${app.exploded}/META-INF/tcd/pages.zip`)).toBe(true)
    expect((await app.ok('deploy')).output).not.toContain('warning')
    expect(await app.get('/')).toEqual({ status: 200, body: 'sum 5' })
    const instance = await app.get('/hi')
    await app.ok('reload')
    expect((await app.get('/hi')).body).not.toBe(instance.body)
    await app.ok('stop')
    expect((await app.get('/')).status).toBe(404)
    expect(await app.json('reload')).toMatchObject({ code: 3, error: { code: 'not-running' } })
    await app.ok('start')
    expect((await app.get('/')).body).toBe('sum 5')
    expect(compiledByServer(server, app.path)).toEqual([])
    await app.ok('undeploy')
    expect((await app.get('/')).status).toBe(404)
    expect(await app.json('stop')).toMatchObject({ code: 3, ok: false, error: { code: 'not-deployed' } })
  })

  test('JSTL reads rows from an H2 DataSource in context.xml', async () => {
    const jars = await Promise.all([...(JSTL[line] ?? JSTL['10.1']), 'com.h2database:h2:2.2.224'].map(artifact))
    const app = project(
      {
        ...Object.fromEntries(jars.map((jar) => [`WEB-INF/lib/${path.basename(jar)}`, fs.readFileSync(jar)])),
        'META-INF/context.xml':
          '<Context><Resource name="jdbc/shop" auth="Container" type="javax.sql.DataSource" driverClassName="org.h2.Driver" url="jdbc:h2:mem:shop" maxTotal="2"/></Context>',
        'WEB-INF/web.xml': webXml(
          '<resource-ref><res-ref-name>jdbc/shop</res-ref-name><res-type>javax.sql.DataSource</res-type></resource-ref>',
        ),
        'rows.jsp': `<%@ taglib prefix="c" uri="http://java.sun.com/jsp/jstl/core" %><%@ taglib prefix="sql" uri="http://java.sun.com/jsp/jstl/sql" %>
          <sql:query var="found" dataSource="jdbc/shop">select x * x as n from system_range(1, 3)</sql:query><c:forEach var="row" items="\${found.rows}">\${row.n};</c:forEach>`,
        ...(line === '9.0' && {
          'old.jsp':
            '<%@ page isELIgnored="true" %><%@ taglib prefix="c" uri="http://java.sun.com/jstl/core" %><c:out value="${6 * 7}"/>',
        }),
      },
      { server },
    )
    expect((await app.ok('deploy', '--strict')).output).toContain(`for Tomcat ${server.tomcat.version}`)
    expect(await app.get('/rows.jsp')).toEqual({ status: 200, body: '1;4;9;' })
    if (line === '9.0') expect(await app.get('/old.jsp')).toEqual({ status: 200, body: '42' })
    expect(compiledByServer(server, app.path)).toEqual([])
    await app.ok('undeploy')
  })

  test("Tomcat's examples answer as they do uncompiled", async () => {
    const examples = path.join(server.tomcat.home, 'webapps/examples')
    const app = project({}, { server, webapp: examples })
    await app.ok('deploy')
    const names = fs
      .readdirSync(examples, { recursive: true })
      .filter((name) => fs.statSync(path.join(examples, name)).isFile())
    const plain = await zipOf(
      Object.fromEntries(names.map((name) => [name, fs.readFileSync(path.join(examples, name))])),
    )
    expect(await manager(server, `deploy?path=${app.path}-plain`, plain)).toMatch(/^OK/)
    const pages = names.filter((name) => /^jsp\/.*\.jspx?$/.test(name) && !name.includes('async'))
    expect(pages.length).toBeGreaterThanOrEqual(40)
    for (const page of pages)
      expect((await app.get(`/${page}`)).status, page).toBe((await app.get(`-plain/${page}`)).status)
    expect(compiledByServer(server, app.path)).toEqual([])
    await Promise.all([app.ok('undeploy'), manager(server, `undeploy?path=${app.path}-plain`)])
  })

  test.each([
    ['/', '', 'ROOT'],
    ['/ROOT', '', 'ROOT'],
    ['/deep/er', '/deep/er', 'deep/er'],
    ['/café & 100% thé+', '/caf%C3%A9%20%26%20100%25%20th%C3%A9+', 'café & 100% thé+'],
  ])('the path %s works', async (given, address, output) => {
    const app = project({ 'index.html': given }, { server, path: given })
    await app.ok('deploy', 'reload')
    expect(fs.existsSync(app.file(`build/webapp/${output}.war`))).toBe(true)
    expect(await get(`${server.origin}${address}/`)).toEqual({ status: 200, body: given })
    await app.ok('undeploy')
    expect((await get(`${server.origin}${address}/`)).status).toBe(404)
  })
})

const server = servers['10.1']

test('--war pushes a ready WAR untouched, after checking it', async () => {
  const app = project({}, { server })
  const war = await zipOf({ 'index.jsp': '${1 + 1}' })
  writeFiles(app.dir, {
    'ready.war': war,
    'broken.war': await zipOf({ 'WEB-INF/web.xml': webXml(mapping('nobody', '/x')) }),
    'text.war': 'not a zip',
  })
  await app.ok('deploy', '--war', 'ready.war', withoutJava())
  expect(fs.readFileSync(`${server.base}/webapps${app.path}.war`).equals(war)).toBe(true)
  expect(await app.json('deploy', '--war', 'broken.war')).toMatchObject({
    code: 1,
    findings: [{ id: 'unknown-servlet' }],
  })
  expect(await app.json('deploy', '--war', 'text.war')).toMatchObject({ code: 1, error: { code: 'archive-damaged' } })
  expect((await app.get('/')).body).toBe('2')
})

test('--war with convert=jakarta converts a WAR of javax, and runs no build tool', async () => {
  const app = project({}, { server, convert: 'jakarta', 'build.tool': 'maven' })
  const page = '<%= javax.servlet.http.HttpServletResponse.SC_OK %>'
  writeFiles(app.dir, { 'old.war': await zipOf({ 'index.jsp': page }) })
  expect(await app.json('deploy', '--war', 'old.war')).toMatchObject({ built: true, servers: [{ verified: true }] })
  expect((await app.get('/')).body).toBe('200')
})

test('--no-precompile packs the pages as they are, with no JVM', async () => {
  const app = project({ 'index.jsp': '${1 + 1}' }, { server })
  await app.ok('deploy', '--no-precompile', withoutJava())
  const added = Object.keys(entriesOf(app.war)).filter((name) => !/\/$|\/tcd\/(witness|jars)\/|\/services\//.test(name))
  expect(added.sort()).toEqual(['META-INF/MANIFEST.MF', 'META-INF/tcd.properties', 'index.jsp'])
  expect((await app.get('/')).body).toBe('2')
})

test('a later CI stage pushes the built WAR, and says so', async () => {
  const app = project({ 'index.jsp': '${2 + 2}' }, { server })
  await app.ok('compile')
  fs.rmSync(app.file('web'), { recursive: true })
  expect((await app.ok('deploy', withoutJava())).output).toContain('sources are absent')
  expect((await app.get('/')).body).toBe('4')
})

test('a WAR for another line or a newer Java is refused before the upload; another patch release is a warning', async () => {
  const watched = await relay(server)
  const app = project({ 'index.jsp': '${2 + 2}' }, { server: watched })
  expect(await app.json('deploy', '-Dtomcat.version=11')).toMatchObject({
    code: 2,
    error: { code: 'server-mismatch', message: expect.stringMatching(/11\.0.*10\.1/) },
  })
  writeFiles(app.dir, {
    'new.war': await zipOf({ 'META-INF/tcd.properties': 'java=99' }),
    'patch.war': await zipOf({ 'META-INF/tcd.properties': 'tomcat=10.1.1' }),
  })
  expect((await app.json('deploy', '--war', 'new.war')).error.message).toContain('Java 99')
  expect(watched.requests.filter(({ method }) => method === 'PUT')).toEqual([])
  expect((await app.json('deploy', '--war', 'patch.war')).warnings).toEqual([expect.stringContaining('10.1.1')])
})

test("pages are compiled for the server's own release, and run there with no compiler", async () => {
  const withoutEcj = (base, { home }) => {
    const jars = fs
      .readdirSync(`${home}/lib`)
      .filter((name) => !name.startsWith('ecj'))
      .map((name) => `"${home}/lib/${name}"`)
    fs.appendFileSync(`${base}/conf/catalina.properties`, `common.loader=${jars.join(',')}\n`)
  }
  const older = await startServer('10.1.55', { configure: withoutEcj })
  try {
    const app = project({ 'index.jsp': '${3 + 3}' }, { server: older })
    expect(await app.json('deploy')).toMatchObject({ code: 0, warnings: [] })
    expect(String(entriesOf(app.war)['META-INF/tcd.properties'])).toContain('tomcat=10.1.55')
    expect((await app.get('/')).body).toBe('6')
  } finally {
    await older.close()
  }
})

test("an Ant user's command lines and defaults work", async () => {
  const app = project({}, { server, webapp: undefined, path: undefined })
  writeFiles(app.dir, { 'myapp/index.html': 'mine', 'other.properties': 'path=/from-file' })
  await app.ok()
  expect(fs.readFileSync(app.file('build/webapp/myapp/index.html'), 'utf8')).toBe('mine')
  await app.ok('-propertyfile', 'other.properties')
  expect(fs.existsSync(app.file('build/webapp/from-file.war'))).toBe(true)
  const report = await app.json('-Dpath=/ant-style', 'clean', 'compile', '-propertyfile', 'other.properties', 'deploy')
  expect(report.steps.map(({ command, ok }) => [command, ok])).toEqual([
    ['clean', true],
    ['compile', true],
    ['deploy', true],
  ])
  expect(fs.readdirSync(app.file('build/webapp'))).toEqual(['ant-style', 'ant-style.war'])
  expect((await get(`${server.origin}/ant-style/`)).body).toBe('mine')
  fs.rmSync(app.file('deployer.properties'))
  expect((await app.ok()).stdout).toContain('COMMANDS')
})

test("an edit that keeps a file's size reaches a browser that has the old file", async () => {
  const server = servers['10.1']
  const app = project({ 'index.html': 'main-1.js', 'same.css': 'same' }, { server })
  const ask = (name, etag = '"none"') =>
    fetch(`${server.origin}${app.path}/${name}`, { headers: { 'if-none-match': etag } })
  for (const name of ['index.html', 'same.css']) fs.utimesSync(app.file(`web/${name}`), 1.7e9, 1.7e9)
  await app.ok('deploy')
  const [page, style] = [(await ask('index.html')).headers, (await ask('same.css')).headers]
  expect(Date.parse(page.get('last-modified'))).toBe(1.7e12)
  app.write({ 'index.html': 'main-2.js' })
  await app.ok('deploy')
  expect(await (await ask('index.html', page.get('etag'))).text()).toBe('main-2.js')
  expect((await ask('same.css', style.get('etag'))).status).toBe(304)

  for (const time of ['2026-06-15T12:00:00Z', '1781524800']) {
    await app.ok('deploy', `-Dwar.time=${time}`)
    expect((await ask('same.css')).headers.get('last-modified')).toMatch(/1[456] Jun 2026/)
  }
  expect(await app.json('compile', '-Dwar.time=yesterday')).toMatchObject({ code: 2 })
})
