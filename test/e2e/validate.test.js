import fs from 'node:fs'
import { expect, test } from 'vitest'
import { javac, mapping, servers, servlet, servletSource, under, webXml, zipOf } from '../support/java.js'
import { serve } from '../support/network.js'
import { project, temporaryFolder, withoutJava, writeFiles } from '../support/project.js'

const idsOf = ({ findings }) => findings.map(({ id }) => id)

test('a finding has an id, a place, the source line and a hint, with no JVM and an empty cache', async () => {
  const app = project({
    'WEB-INF/web.xml': webXml(`${servlet('orders', 'demo.Hi')}\n${mapping('order', '/o')}`, 'version="6.0"'),
    'WEB-INF/classes/demo/Hi.java': servletSource('Hi', '1'),
  })
  const { code, stderr } = await app.run('validate', { ...withoutJava(), TCD_CACHE: temporaryFolder('cache') })
  expect(code).toBe(1)
  expect(stderr).toContain(
    `error: no servlet is named "order" [unknown-servlet]\n  WEB-INF/web.xml:4\n  4 | ${mapping('order', '/o')}\n  hint: did you mean "orders" (line 3)?\n`,
  )
})

test('a folder, a WAR and each kind of descriptor can be named', async () => {
  const files = {
    'WEB-INF/web.xml': webXml(mapping('x', '/x')),
    'META-INF/context.xml': '<Context docBase="x"/>',
    'WEB-INF/a.tld': '<taglib version="2.1"/>',
  }
  const app = project(files)
  writeFiles(app.dir, {
    'a.war': await zipOf(files),
    'shop.xml': '<Context docBase="/srv/shop" path="/shop"/>',
    'broken.xml': '<Context>',
  })
  const all = ['ignored-attribute', 'missing-element', 'missing-element', 'unknown-servlet']
  const expected = {
    web: all,
    'a.war': all,
    'web/WEB-INF/web.xml': ['unknown-servlet'],
    'web/WEB-INF/a.tld': all.slice(1, 3),
    'web/META-INF/context.xml': all.slice(0, 1),
    'shop.xml': all.slice(0, 1),
    'broken.xml': ['xml-syntax'],
  }
  for (const [target, ids] of Object.entries(expected))
    expect(idsOf(await app.json('validate', target)), target).toEqual(ids)
  expect((await app.run('validate', 'absent')).code).toBe(2)
})

test('strict fails on warnings, ignore silences, and provided declares classes', async () => {
  const app = project({
    'META-INF/context.xml': '<Context path="/x"/>',
    'WEB-INF/web.xml': webXml('<listener><listener-class>com.acme.sso.Start</listener-class></listener>'),
  })
  expect((await app.json('validate')).findings[1].hint).toMatch(/classpath.*provided/)
  expect((await app.run('validate', '-Dprovided=com.acme.ss')).code).toBe(1)
  await app.ok('validate', '-Dprovided=com.acme')
  expect((await app.run('compile', '-Dprovided=com.acme', '--strict')).code).toBe(1)
  expect(fs.existsSync(app.war)).toBe(false)
  expect(await app.json('compile', '--strict', '-Dignore=missing-class,ignored-attribute')).toMatchObject({
    code: 0,
    findings: [],
  })
  expect((await app.json('validate', '-Dignore=missing-clas')).error.hint).toContain('"missing-class"')
})

test("in GitHub Actions findings are annotations, and the user's text stays text", async () => {
  const app = project({ 'WEB-INF/web.xml': webXml(mapping('a%\n::error::b', '/x')) }, { name: 'a,b' })
  const { stdout, output } = await app.run('validate', { GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: `${app.dir}/..` })
  expect(stdout).toMatch(
    /^::error file=a%2Cb\/web\/WEB-INF\/web\.xml,line=3,title=unknown-servlet::no servlet is named "a%25%0A: :error::b"%0Ahint/,
  )
  expect(output.match(/^\s*::/gm)).toHaveLength(1)
})

test('compatibility: classes too new, a bundled Servlet API, javax sources and pages', async () => {
  const classes = await javac('10.1', { 'demo/A.java': 'package demo; public class A {}' }, '17')
  const app = project({
    ...under('WEB-INF/classes/', classes),
    'WEB-INF/lib/new.jar': await zipOf(classes),
    'WEB-INF/lib/api.jar': fs.readFileSync(`${servers['10.1'].tomcat.home}/lib/servlet-api.jar`),
  })
  expect(idsOf(await app.json('validate', '-Dcompile.release=11'))).toEqual([
    'class-too-new',
    'bundled-servlet-api',
    'class-too-new',
  ])
  const old = project(
    {
      'WEB-INF/classes/demo/Hi.java': servletSource('Hi', '1').replace('jakarta', 'javax'),
      'index.jsp': '<%@ page import="javax.servlet.http.Cookie" %>',
    },
    { 'tomcat.version': '11' },
  )
  expect((await old.json('compile')).findings).toMatchObject([
    { id: 'wrong-servlet-api', line: 2, message: expect.stringContaining('this affects 2 files') },
  ])
})

test('XML reaches neither the network nor a file outside the application', async () => {
  const requests = []
  const origin = await serve((request, response) => response.end(String(requests.push(request.url))))
  const doctype = (root) =>
    `<!DOCTYPE ${root} SYSTEM "${origin}/dtd" [<!ENTITY far SYSTEM "${origin}/far"><!ENTITY near SYSTEM "../../outside.txt"><!ENTITY % p SYSTEM "${origin}/p">%p;]>`
  const app = project({
    'WEB-INF/web.xml': `${doctype('web-app')}<web-app>${mapping('&near;&far;x', '/x')}</web-app>`,
    'META-INF/context.xml': `${doctype('Context')}<Context xmlBlockExternal="false">&far;</Context>`,
    'page.jspx': `${doctype('a')}<a>&near;&far;</a>`,
  })
  writeFiles(app.dir, { 'outside.txt': 'top-secret' })
  const { code, output } = await app.run('compile')
  expect([code, output.includes('top-secret'), requests]).toEqual([1, false, []])
})

test('an input WAR cannot write outside its folder, or unpack without end', async () => {
  const war = await zipOf({ 'aa/aa/evil.txt': 'x' })
  const huge = await zipOf({ a: 'x', b: 'x' })
  for (let at = huge.indexOf('PK\x01\x02'); at >= 0; at = huge.indexOf('PK\x01\x02', at + 1))
    huge.writeUInt32LE(3 * 2 ** 30, at + 24)
  const understated = await zipOf({ a: Buffer.alloc(50 << 20) })
  understated.writeUInt32LE(10, understated.indexOf('PK\x01\x02') + 24)
  const app = project({}, { webapp: 'in.war' })
  for (const [code, bytes] of [
    ['archive-escape', Buffer.from(war.toString('latin1').replaceAll('aa/aa/', '../../'), 'latin1')],
    ['archive-limit', huge],
    ['archive-damaged', understated],
    ['archive-damaged', war.subarray(0, 100)],
  ]) {
    writeFiles(app.dir, { 'in.war': bytes })
    expect(await app.json('compile')).toMatchObject({ code: 1, error: { code } })
  }
})
