import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { History } from '../../src/release/history.js'
import { initParam, LINES, mapping, servers, servlet, webXml } from '../support/java.js'
import { serve } from '../support/network.js'
import { project, ROOT } from '../support/project.js'
import { live, tomcat } from '../support/releases.js'
import { testCauses, testGate, testLivedIn } from '../support/witness-scenarios.js'
import { become, startLivedIn } from '../support/witness.js'

describe.each(LINES)('on Tomcat %s', (line) => testGate(() => servers[line]))

describe('the cause', () => {
  testCauses(() => servers['9.0'], 'replace', ['initializer', 'servlet'])
  testCauses(() => servers['11.0'], 'parallel', ['initializer', 'listener', 'filter'])
})

describe('on a Tomcat that is lived in', () => {
  let server
  beforeAll(async () => (server = await startLivedIn('10.1')))
  afterAll(() => server?.close())
  testLivedIn(() => server)
})

test('a setting lets a dead servlet pass, and status shows it with the commit', async () => {
  const app = project({}, { server: tomcat, 'witness.allow.dead.servlets': true })
  await become(app, '10.1', 'one', 'servlet')
  const git = (words) => execFileSync('git', words.split(' '), { cwd: app.dir, encoding: 'utf8', stdio: 'pipe' }).trim()
  for (const words of ['init', 'add web', '-c user.name=test -c user.email=test@example.com commit -m one']) git(words)
  const { id } = (await app.json('deploy')).servers[0]
  const { stdout } = await project({}, { server: tomcat, path: app.path }).ok('status')
  const commit = git('rev-parse HEAD').slice(0, 12)
  expect(stdout).toMatch(new RegExp(`running, live, dead servlet +0 +${id.slice(0, 12)} +${commit}\\S* +20\\d\\d-`))
})

test('a failed redeploy of a version restores the WAR of that version', async () => {
  const app = project({}, { server: tomcat })
  for (const [name, how, version, code] of [
    ['plain', 'well', '', 0],
    ['two', 'well', '2', 0],
    ['bad', 'listener', '2', 3],
  ]) {
    await become(app, '10.1', name, how)
    expect((await app.run('deploy', `--app-version=${version}`)).code).toBe(code)
  }
  expect(await live(app)).toBe('two')
})

test('pages that the server compiles again get one warning, with the reason', async () => {
  const app = project({ 'index.jsp': '${1 + 1}' }, { server: tomcat })
  const warningsWith = async (...args) =>
    (await app.json('deploy', ...args)).warnings.filter((text) => /pages/.test(text))
  expect(await warningsWith()).toEqual([])
  expect(await warningsWith('-Dtomcat.version=10.1.55')).toEqual([expect.stringContaining('nothing breaks')])
  const options = initParam('trimSpaces', 'true')
  const descriptor = webXml(servlet('jsp', 'org.apache.jasper.servlet.JspServlet', options))
  app.write({ 'META-INF/context.xml': `<Context defaultWebXml="${app.file('server-web.xml')}"/>` })
  fs.writeFileSync(app.file('server-web.xml'), descriptor.replace('</web-app>', `${mapping('jsp', '*.jsp')}$&`))
  expect(await warningsWith()).toEqual([
    expect.stringMatching(/first requests are slower, as the server compiles .*pages itself/),
  ])
  expect((await app.get('/index.jsp')).body).toBe('2')
})

test('a virtual.host that no Host has gets a warning', async () => {
  const app = project({ 'index.html': '' }, { server: tomcat, 'virtual.host': 'shop.test' })
  expect((await app.json('deploy', '--dry-run')).warnings).toEqual([expect.stringContaining('Host localhost answers')])
})

describe('a fleet', () => {
  const pair = [servers['9.0'], servers['11.0']]
  const urls = pair.map((server) => server.url.replace('//', `//${server.username}:${server.password}@`))

  test.each(['replace', 'parallel'])('with %s is not rolled back onto different releases', async (strategy) => {
    const app = project({}, { url: urls.join(), strategy, keep: 2, batch: '100%' })
    for (const name of ['one', 'two', 'three']) {
      app.write({ 'index.html': name })
      await app.ok('deploy')
    }
    expect((await app.json('status')).agree).toBe(true)
    await app.ok('rollback', `--url=${urls[0]}`)
    expect((await app.ok('status')).stdout).toContain('do not agree')
    const { code, stdout, stderr } = await app.run('rollback')
    expect([code, stdout.match(/runs release \w+/g).length, stderr]).toEqual([
      3,
      2,
      expect.stringContaining('different'),
    ])
    expect(await Promise.all(pair.map(({ origin }) => live(app, origin)))).toEqual(['two', 'three'])
    const health = `--health=${await serve((_, response) => response.end())}/ready`
    expect(await app.json('deploy', '--if-changed', health)).toMatchObject({
      servers: [{ status: 'released' }, { status: 'unchanged', verified: true }],
      warnings: ['load balancer', ...(strategy === 'parallel' ? ['no gate'] : [])].map((text) =>
        expect.stringContaining(text),
      ),
    })
  })
})

test('the WARs and the history of a tcd that had no witness roll back, and run beside new ones', async () => {
  const app = project({ 'index.jsp': 'new' }, { server: tomcat })
  const fixture = path.join(ROOT, 'test/release/history-without-ids')
  const folder = path.dirname(new History(app.file('.tcd/history'), tomcat.url, app.path).warOf({ sha256: 'any' }))
  fs.cpSync(fixture, folder, { recursive: true })
  await app.ok('deploy')
  expect((await app.ok('rollback')).stdout).toContain('unverified')
  expect(await live(app)).toBe('second')
  await app.ok('rollback')
  expect(await live(app)).toBe('first')
  expect(await app.json('deploy', '--strategy=parallel', '--health=/')).toMatchObject({ servers: [{ verified: true }] })
  expect(await live(app)).toBe('new')
  await app.ok('rollback')
  expect(await live(app)).toBe('first')
})
