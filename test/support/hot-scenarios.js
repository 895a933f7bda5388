// What deploy --hot promises on any Tomcat. npm test runs these on one, and test:real on the earliest and latest of each line.
import fs from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { keptOf, runnerFor, sha256Of, warOn } from './helper-scenarios.js'
import { compiledByServer, initParam, manager, servlet, webXml } from './java.js'
import { get, project } from './project.js'
import { traffic } from './releases.js'

const NO_SESSION = '<%@ page session="false" %>'
const HOT = { code: 0, servers: [{ verified: true, restarted: false }] }

export const hotSite = (development) => ({
  'WEB-INF/web.xml': webXml(
    servlet(
      'jsp',
      'org.apache.jasper.servlet.JspServlet',
      initParam('development', development) + initParam('modificationTestInterval', 0),
    ),
  ),
  'index.jsp': `${NO_SESSION}<%@ taglib prefix="t" tagdir="/WEB-INF/tags" %>page1 <%@ include file="/WEB-INF/part.inc" %> <t:box/>`,
  'WEB-INF/part.inc': 'part1',
  'WEB-INF/tags/box.tag': 'tag1',
  'count.jsp': '<%! int count; %><%= ++count %> <%= session.isNew() ? "new" : "old" %>',
  'old.jsp': `${NO_SESSION}old`,
  'style.css': 'css1',
})

/** Gives a function that says how often count.jsp has run, and whether the first visitor's session still lives. */
export async function sessionIn(server, app) {
  const address = `${server.origin}${app.path}/count.jsp`
  const cookie = (await fetch(address)).headers.get('set-cookie')
  return async () => (await get(address, { headers: { cookie } })).body
}

export function testHot(serverOf) {
  test.each([true, false])(
    'with development=%s, pages and static files change under traffic with no restart',
    async (development) => {
      const server = serverOf()
      const app = project(hotSite(development), { server, health: '/' })
      await app.ok('deploy')
      const session = await sessionIn(server, app)
      const style = await fetch(`${server.origin}${app.path}/style.css`)
      await app.get('/old.jsp')
      const visitors = traffic(`${server.origin}${app.path}/`)
      app.write({ 'WEB-INF/part.inc': 'part2', 'style.css': 'css2', 'more/new.jsp': `${NO_SESSION}new` })
      fs.rmSync(app.file('web/old.jsp'))
      expect(await app.json('deploy', '--hot')).toMatchObject({ ...HOT, warnings: [] })
      app.write({ 'WEB-INF/tags/box.tag': 'tag2' })
      for (const folder of ['build', '.tcd']) fs.rmSync(app.file(folder), { recursive: true })
      const { id } = (await app.json('deploy', '--hot')).servers[0]
      expect(Object.keys(await visitors.stop()).sort()).toEqual([
        'page1 part1 tag1',
        'page1 part2 tag1',
        'page1 part2 tag2',
      ])

      const headers = { 'if-modified-since': style.headers.get('last-modified'), 'cache-control': 'max-age=0' }
      expect(await get(style.url, { headers })).toEqual({ status: 200, body: 'css2' })
      expect([(await app.get('/more/new.jsp')).body, (await app.get('/old.jsp')).status]).toEqual(['new', 404])
      // This is the Host's next scan.
      await manager(server, `deploy?path=${app.path}&update=true&war=`)
      expect([await session(), compiledByServer(server, app.path)]).toEqual(['2 old', []])
      expect(sha256Of(warOn(server, app))).toBe(sha256Of(app.war))
      expect(await app.json('deploy', '--if-changed')).toMatchObject({ servers: [{ status: 'unchanged', id }] })
      await app.ok('reload')
      expect([(await app.get('/')).body, compiledByServer(server, app.path)]).toEqual(['page1 part2 tag2', []])
    },
  )

  test('a bad change is taken back, and a good one rolled back, with no restart, on a parallel version too', async () => {
    const server = serverOf()
    const app = project(hotSite(false), { server, strategy: 'parallel', health: '/', 'health.timeout': 1 })
    const { version, id } = (await app.json('deploy')).servers[0]
    const session = await sessionIn(server, app)
    app.write({ 'WEB-INF/part.inc': '\n<% if (true) throw new IllegalStateException("no stock"); %>' })
    const { code, stderr } = await app.run('deploy', '--hot')
    expect([code, stderr]).toEqual([3, expect.stringMatching(/no stock.*was restored[^]*at \/WEB-INF\/part.inc:2/)])
    expect((await app.get('/')).body).toBe('page1 part1 tag1')
    app.write({ 'WEB-INF/part.inc': 'part2' })
    expect(await app.json('deploy', '-Dstrategy.hot=true')).toMatchObject({ servers: [{ version, restarted: false }] })
    expect(await keptOf(app)).toMatchObject([{ id }])
    expect(await runnerFor(server, app).json('rollback')).toMatchObject({
      servers: [{ id, version, restarted: false }],
    })
    expect([(await app.get('/')).body, await session()]).toEqual(['page1 part1 tag1', '2 old'])
  })

  test('anything else gets an ordinary deploy, and a line that names the cause', async () => {
    const server = serverOf()
    const app = project({ 'index.html': 'one' }, { server })
    await app.ok('deploy')
    const causeOf = async (files) => {
      app.write(files)
      const { stdout, stderr } = await app.ok('deploy', '--hot', '--json')
      expect(JSON.parse(stdout).servers[0].restarted).toBe(true)
      return /with a restart, since (.*)/.exec(stderr)[1]
    }
    expect(await causeOf({ 'WEB-INF/classes/shop.properties': 'a=b' })).toBe('WEB-INF/classes/shop.properties differs')
    await causeOf({ 'META-INF/context.xml': '<Context unpackWAR="false"/>' })
    expect(await causeOf({ 'META-INF/context.xml': '<Context antiResourceLocking="true"/>' })).toBe(
      'the WAR is not unpacked',
    )
    expect(await causeOf({ 'index.html': 'two' })).toContain('antiResourceLocking')
  })

  test('a file that was edited on the server is put right', async () => {
    const server = serverOf()
    const app = project({ 'index.html': 'one', 'other.html': 'saved' }, { server })
    await app.ok('deploy')
    fs.writeFileSync(`${server.base}/webapps${app.path}/other.html`, 'hand!')
    fs.writeFileSync(`${server.base}/webapps${app.path}/upload.txt`, "the application's own")
    app.write({ 'index.html': 'two' })
    expect(await app.json('deploy', '--hot')).toMatchObject(HOT)
    expect([(await app.get('/other.html')).body, (await app.get('/upload.txt')).status]).toEqual(['saved', 200])
  })
}

const PAGES = ['a.jsp', 'b.jsp', 'sub/c.jsp', 'sub/deep/d.jsp', 'e.jspx']
const STATIC = ['a.css', 'sub/b.txt', 'img/é ü.txt']
const PARTS = ['WEB-INF/one.jspf', 'WEB-INF/two.inc', 'WEB-INF/tags/outer.tag', 'WEB-INF/tags/inner.tag']

function contentOf(name, word, uses) {
  const tags = '<%@ taglib prefix="t" tagdir="/WEB-INF/tags" %>'
  const pieces = [
    '<%@ include file="/WEB-INF/one.jspf" %>',
    '<t:outer>body</t:outer>',
    '<t:inner/>',
    '<jsp:include page="/a.css"/>',
  ]
  if (name.endsWith('.jspx')) return `<p xmlns:jsp="http://java.sun.com/JSP/Page">${word}</p>`
  if (name.endsWith('.jsp')) return NO_SESSION + tags + word + pieces.filter((_, index) => uses & (1 << index)).join('')
  if (name.endsWith('one.jspf')) return `${word}<%@ include file="two.inc" %>`
  if (name.endsWith('outer.tag')) return `${tags}${word}<jsp:doBody/>${uses & 1 ? '<t:inner/>' : ''}`
  return word
}

/** Random edits, each deployed hot, and every answer compared with that of a fresh deploy of the same WAR. */
export function testHotEdits(serverOf, rounds, seed) {
  test(`${rounds} rounds of random edits answer as a fresh deploy does (seed ${seed})`, async () => {
    const server = serverOf()
    const names = [...PAGES, ...STATIC, ...PARTS]
    const edit = fc.record({
      name: fc.constantFrom(...names),
      uses: fc.nat(15),
      deletes: fc.nat(3).map((n) => n === 0),
    })
    const first = Object.fromEntries(names.map((name) => [name, contentOf(name, 'first', 7)]))
    const app = project({ ...first, 'WEB-INF/web.xml': hotSite(seed % 2 === 0)['WEB-INF/web.xml'] }, { server })
    const fresh = project({}, { server })
    const answersOf = async (site) => {
      const answers = await Promise.all([...PAGES, ...STATIC, 'sub/deep'].map((name) => site.get(`/${name}`)))
      return answers.map(({ status, body }) => (status === 200 ? body : status))
    }
    await app.ok('deploy')
    await answersOf(app)
    let round = 0
    for (const edits of fc.sample(fc.array(edit, { minLength: 1, maxLength: 4 }), { seed, numRuns: rounds })) {
      round++
      for (const { name, uses, deletes } of edits) {
        if (deletes && !PARTS.includes(name) && name !== 'a.jsp') fs.rmSync(app.file(`web/${name}`), { force: true })
        else app.write({ [name]: contentOf(name, `round${round}`, uses) })
      }
      expect(await app.json('deploy', '--hot'), JSON.stringify(edits)).toMatchObject(HOT)
      await manager(server, `deploy?path=${fresh.path}&update=true`, fs.readFileSync(app.war))
      expect(await answersOf(app), JSON.stringify(edits)).toEqual(await answersOf(fresh))
    }
    expect(compiledByServer(server, app.path)).toEqual([])
  })
}
