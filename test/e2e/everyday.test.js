import fs from 'node:fs'
import net from 'node:net'
import path from 'node:path'
import { describe, expect, test } from 'vitest'
import { startServer } from '../../scripts/tomcats.js'
import { fromDebian } from '../support/debian.js'
import { LINES, mapping, servers, servlet, servletSource, webXml, zipOf } from '../support/java.js'
import { freePort, serve } from '../support/network.js'
import { BIN, get, launch, NOWHERE, project, temporaryFolder, withoutJava, writeFiles } from '../support/project.js'
import { live, stage, tomcat, writeWar } from '../support/releases.js'
import { addStoreConfig, scanEverySecond } from '../support/set-ups.js'

describe('init', () => {
  const javax = servletSource('Hi', '1').replace('jakarta', 'javax')
  test.each([
    [
      { 'src/main/webapp/index.jsp': '', 'src/main/java/demo/Hi.java': servletSource('Hi', '1') },
      { webapp: 'src/main/webapp', sources: 'src/main/java' },
    ],
    [
      { 'WebContent/index.jsp': '', 'src/demo/Hi.java': javax },
      { webapp: 'WebContent', sources: 'src' },
    ],
    [{ 'WebRoot/WEB-INF/web.xml': webXml('', 'version="6.1"') }, { webapp: 'WebRoot' }],
    [{ 'web/index.jsp': '<%@ page import="javax.servlet.http.*" %>' }, { webapp: 'web' }],
    [
      { 'target/my shop.war': { 'WEB-INF/web.xml': webXml('') }, 'src/main/webapp/index.jsp': '' },
      { webapp: 'target/my shop.war' },
    ],
    [{ 'build/libs/shop.war': { 'index.html': '' } }, { webapp: 'build/libs/shop.war' }],
    [{ 'dist/index.html': '' }, { overlay: 'dist' }],
  ])('recognises layout %#, and its result validates', async (files, expected) => {
    const app = project({}, { name: 'My Shop' })
    fs.rmSync(app.file('deployer.properties'))
    for (const [name, content] of Object.entries(files))
      writeFiles(app.dir, { [name]: typeof content === 'string' ? content : await zipOf(content) })
    expect(
      (await app.json('init', `--url=${NOWHERE}`, { ...withoutJava(), TCD_PASSWORD: 'hush-hush' })).settings,
    ).toMatchObject({ ...expected, path: '/My-Shop' })
    const written = fs.readFileSync(app.file('deployer.properties'), 'utf8')
    expect(written).not.toMatch(/hush|^password|^tomcat\.version/m)
    expect(await app.json('validate')).toMatchObject({ code: 0, warnings: [], findings: [] })
    expect(await app.json('init')).toMatchObject({ code: 2, error: { code: 'exists' } })
    expect(fs.readFileSync(app.file('deployer.properties'), 'utf8')).toBe(written)
  })

  test('prints the npm scripts and the user to add, or says that it found nothing', async () => {
    const app = project()
    fs.rmSync(app.file('deployer.properties'))
    expect(await app.json('init')).toMatchObject({ code: 2, error: { hint: expect.stringContaining('--webapp') } })
    app.write({ 'index.html': '' })
    expect((await app.ok('init', `--url=${NOWHERE}`)).stdout).not.toContain('package.json')
    fs.rmSync(app.file('deployer.properties'))
    writeFiles(app.dir, { 'package.json': '{}' })
    expect((await app.ok('init', `--url=${NOWHERE}`)).stdout).toMatch(
      /"deploy": "tcd deploy"[^]*roles="manager-script"/,
    )
  })
})

describe('dev', () => {
  test('serves what is saved, shows errors and goes on, and leaves no process', async () => {
    const descriptor = (pattern) => webXml(servlet('hi', 'demo.Hi') + mapping('hi', pattern), 'version="6.0"')
    const source = (answer) => ({ 'WEB-INF/classes/demo/Hi.java': servletSource('Hi', answer) })
    const app = project(
      { 'index.jsp': 'one ${initParam.shop}', 'WEB-INF/web.xml': descriptor('/hi'), ...source('"first"') },
      { overlay: 'dist:/app' },
    )
    writeFiles(app.dir, { 'dist/a.js': 'one' })
    const [port, debugPort] = [await freePort(), await freePort()]
    const { child, seen, ended } = app.start(['dev', `--port=${port}`, '--debug', `--debug-port=${debugPort}`])
    const expectPage = (page, body) =>
      expect
        .poll(() =>
          app.get(page, `http://127.0.0.1:${port}`).then(
            (reply) => reply.body,
            () => 'down',
          ),
        )
        .toBe(body)
    await expectPage('/hi', 'first')
    await expect.poll(() => seen.stderr).toMatch(/tomcat \| .*Server startup/)
    const greeting = await new Promise((resolve) =>
      net
        .connect(debugPort, '127.0.0.1')
        .on('data', function (data) {
          this.destroy()
          resolve(String(data))
        })
        .write('JDWP-Handshake'),
    )
    expect(greeting).toContain('JDWP-Handshake')

    app.write({ 'index.jsp': 'two ${initParam.shop}', 'new/file.txt': 'new' })
    await expectPage('/', 'two')
    await expectPage('/new/file.txt', 'new')
    fs.rmSync(app.file('dist'), { recursive: true })
    await expect.poll(() => seen.stderr).toContain('build it first')
    writeFiles(app.dir, { 'dist/a.js': 'two' })
    await expectPage('/app/a.js', 'two')
    app.write(source('nonsense'))
    await expect.poll(() => seen.stderr).toContain('Hi.java:4')
    await expectPage('/hi', 'first')
    app.write(source('"second"'))
    await expectPage('/hi', 'second')
    app.write({ 'WEB-INF/web.xml': descriptor('/hello') })
    await expectPage('/hello', 'second')
    app.write({ 'META-INF/context.xml': '<Context><Parameter name="shop" value="shops"/></Context>' })
    await expectPage('/', 'two shops')
    app.write({ 'broken.jsp': '<% int a = "b"; %>' })
    await expect.poll(() => seen.stderr).toContain('Type mismatch')

    const [jvm] = (await launch('pgrep', ['-P', String(child.pid)]).ended).stdout.split('\n')
    child.kill('SIGINT')
    expect((await ended).code).toBe(0)
    expect(() => process.kill(Number(jvm), 0)).toThrow('ESRCH')
  })

  test("runs on Debian's Tomcat, which has no conf folder", async () => {
    const home = await fromDebian('/usr/share/tomcat10')
    const app = project({ 'index.jsp': '<%= application.getMimeType("a.css") %>' }, { 'tomcat.home': home })
    const port = await freePort()
    const { child, seen, ended } = app.start(['dev', `--port=${port}`])
    await expect.poll(() => seen.stderr).toContain('Serving')
    expect((await app.get('/', `http://127.0.0.1:${port}`)).body).toBe('text/css')
    child.kill('SIGINT')
    expect((await ended).code).toBe(0)
  })

  test('says so when the port is taken', async () => {
    const { port } = new URL(await serve(() => {}))
    expect(await project({ 'index.html': '' }).json('dev', `--port=${port}`)).toMatchObject({
      code: 2,
      error: { code: 'port-in-use' },
    })
  })
})

test('doctor shows where each setting came from, and the state of each server', async () => {
  const app = project({ 'index.jsp': '' }, { server: tomcat, password: undefined })
  expect(await app.json('doctor')).toMatchObject({
    code: 2,
    error: { code: 'no-password' },
    servers: [{ reachable: true, authorized: false }],
  })
  writeFiles(app.dir, { '.env': `TCD_PASSWORD=${tomcat.password}` })
  const { stdout } = await app.ok('doctor', '-Dkeep=3')
  for (const line of [
    /^webapp +web +deployer\.properties:1$/m,
    /^password +\*+ +TCD_PASSWORD$/m,
    /^keep +3 +-D$/m,
    /^ok +JDK/m,
    /role accepted.*the versions fit/,
  ])
    expect(stdout).toMatch(line)
  const urls = [
    tomcat.url,
    NOWHERE,
    servers['9.0'].url.replace('//', `//tcd:${servers['9.0'].password}@`),
    tomcat.url.replace('127.0.0.1', 'visitor:no-role-here@localhost'),
  ]
  const report = await app.json('doctor', '-Dtomcat.version=10.1', `--url=${urls}`)
  expect(report).toMatchObject({
    code: 3,
    servers: [
      { ok: true },
      { reachable: false },
      { authorized: true, fits: false },
      { reachable: true, authorized: false },
    ],
  })
  for (const secret of [tomcat.password, servers['9.0'].password, 'no-role-here'])
    expect(stdout + JSON.stringify(report)).not.toContain(secret)
})

test.each(LINES)("the rest of Tomcat %s's Manager gives parsed fields", async (line) => {
  const server = servers[line]
  const app = project({}, { server })
  const first = async (...args) => (await app.json(...args)).servers[0]
  const folder = writeFiles(temporaryFolder('site'), { 'index.jsp': 'folder' })
  await app.ok('manager', 'deploy', `--war=${folder}`)
  expect(await live(app)).toBe('folder')
  const war = await writeWar(`${folder}.war`, { 'index.jsp': 'war' })
  expect((await app.json('manager', 'deploy', `--war=${war}`)).error.message).toContain('already exists')
  await app.ok('undeploy')
  await app.ok('manager', 'deploy', `--war=${war}`)
  expect(await live(app)).toBe('war')

  expect((await first('list')).applications).toContainEqual({
    path: app.path,
    version: '',
    running: true,
    sessions: 1,
    docBase: app.path.slice(1),
  })
  expect((await app.ok('list')).stdout).toMatch(/^PATH +VERSION +STATE/)
  expect(await first('serverinfo')).toMatchObject({ tomcat: server.tomcat.version, java: expect.any(Number) })
  expect(await first('manager', 'sessions')).toMatchObject({
    sessions: 1,
    timeoutMinutes: 30,
    idle: [{ minutes: '<1', sessions: 1 }],
  })
  expect(await first('expire', '--idle=0')).toMatchObject({ expired: 1 })
  expect((await first('manager', 'resources')).resources).toEqual([
    { name: 'UserDatabase', type: 'org.apache.catalina.users.MemoryUserDatabase' },
  ])
  expect((await first('manager', 'findleaks')).leaks).toEqual(expect.any(Array))
  expect((await first('manager', 'threaddump')).threads).toContainEqual({
    name: 'main',
    state: expect.any(String),
    stack: expect.arrayContaining([expect.stringContaining('Catalina.await')]),
  })
  expect(Object.values((await first('manager', 'vminfo')).sections)).toContainEqual(
    expect.objectContaining({ 'catalina.base': server.base }),
  )
  expect((await app.json('manager', 'save')).error.message).toContain('StoreConfig')
})

test('--app-base deploys with no Manager, confirms by health, and restores', async () => {
  const configure = (base) => {
    scanEverySecond(base)
    addStoreConfig(base)
  }
  const server = await startServer('10.1', { configure })
  try {
    const appBase = path.join(server.base, 'webapps')
    const app = project(
      {},
      { path: '/a/b', 'app.base': appBase, health: `${server.origin}/a/b/ping`, 'health.timeout': 3 },
    )
    for (const name of ['one', 'two']) {
      await stage(app, name)
      await app.ok('deploy')
      expect(await live(app, server.origin)).toBe(name)
    }
    // It is still starting when the check gives up and the old WAR is put back.
    await stage(app, 'dead', { start: 'slow-fail' })
    expect(await app.json('deploy')).toMatchObject({
      code: 3,
      error: { message: expect.stringMatching(/was restored$/) },
    })
    expect(await live(app, server.origin)).toBe('two')
    expect(await app.json('deploy', '--health=/ping')).toMatchObject({ code: 2 })
    await project({ 'index.html': 'root' }, { path: '/' }).ok('deploy', `--app-base=${appBase}`)
    expect(fs.readdirSync(appBase).filter((name) => name.includes('.'))).toEqual(['ROOT.war', 'a#b.war'])
    await app.ok('undeploy')
    await expect.poll(async () => (await get(`${server.origin}/a/b/`)).status).toBe(404)
    expect((await project({}, { server }).ok('manager', 'save')).stdout).toContain('saved')
  } finally {
    await server.close()
  }
})

describe('the command line', () => {
  test('help is one screen, and every command has examples and --json', async () => {
    const app = project()
    expect((await app.ok('--help')).stdout.trimEnd().split('\n').length).toBeLessThanOrEqual(24)
    expect((await app.ok('deploy', '--help')).stdout).toMatch(/--json[^]*EXAMPLES/)
    expect((await app.ok('help', 'manager')).stdout).toContain('threaddump')
    const { commands } = JSON.parse(fs.readFileSync(path.join(BIN, '../../oclif.manifest.json')))
    expect(
      Object.values(commands).filter(({ examples, flags }) => !examples?.length || !flags.json || !flags.verbose),
    ).toEqual([])
  })

  test.each([
    [['deplyo'], 'deploy'],
    [['deploy', '--pasword=hush'], '--password'],
    [['deploy', '--pasword', 'hush'], '--password'],
    [['compile', 'deploy', '--nonsense=hush'], '--help'],
    [['stop', 'hush'], '--help'],
    [['deploy', '--strategy=fast'], 'replace or parallel'],
    [['compile', '--env=prod'], '--env'],
    [['manager', 'expire'], '--help'],
    [['-D'], '-Dpath'],
  ])('%j is a usage error, as one JSON object', async (args, hint) => {
    const { code, stdout, output } = await project({ 'index.html': '' }).run('--json', ...args)
    expect([code, JSON.parse(stdout)]).toMatchObject([
      2,
      { ok: false, exitCode: 2, error: { hint: expect.stringContaining(hint) } },
    ])
    expect(output).not.toMatch(/hush|\n\s+at /)
  })

  test('a terminal gets colour and progress, unless NO_COLOR is set; a log gets plain lines', async () => {
    const pages = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`p${n}.jsp`, '']))
    const app = project({ ...pages, 'META-INF/context.xml': '<Context path="/x"/>' })
    const onTerminal = async (env) =>
      (
        await launch('script', ['-qec', `"${process.execPath}" "${BIN}"`, '/dev/null'], {
          cwd: app.dir,
          env: { TERM: 'xterm', ...env },
        }).ended
      ).stdout
    const first = await onTerminal()
    expect([/\rCompiling: \d+ of 40 pages/.test(first), first.includes('\x1b[1;33mwarning')]).toEqual([true, true])
    expect(await onTerminal({ NO_COLOR: '1' })).not.toContain('\x1b[1;')
    expect((await app.ok()).output).toMatch(/^[ -~\n]+$/)
  })

  test('shell completion offers the commands and their flags', async () => {
    const env = { XDG_CACHE_HOME: temporaryFolder('cache'), SHELL: '/bin/bash' }
    const app = project()
    await app.ok('autocomplete', '--refresh-cache', env)
    const setUp = (await app.ok('autocomplete', 'script', 'bash', env)).stdout
    const complete = async (...words) =>
      (
        await launch('bash', [
          '-c',
          `${setUp}\nCOMP_WORDS=(tcd ${words.join(' ')}); COMP_CWORD=${words.length}; _tcd_autocomplete; echo "\${COMPREPLY[@]}"`,
        ]).ended
      ).stdout.trim()
    expect([await complete('roll'), await complete('deploy', '--dry')]).toEqual(['rollback', '--dry-run'])
  })
})
