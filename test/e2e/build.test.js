import fs from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { javaLevelOf } from '../../src/formats/class-file.js'
import { fromDebian } from '../support/debian.js'
import { initParam, javac, javaTool, servers, servlet, servletSource, under, webXml, zipOf } from '../support/java.js'
import { entriesOf, project, ROOT, temporaryFolder, withoutJava, writeFiles } from '../support/project.js'

const placesOf = ({ findings }) => findings.map(({ id, file, line }) => `${id} ${file}:${line}`)

test('all errors are reported in one run, at their lines, and no WAR stays', async () => {
  const app = project({ 'index.jsp': 'fine' })
  await app.ok('compile')
  app.write({
    'WEB-INF/classes/demo/Cart.java': 'package demo;\npublic class Cart {\n  Missing item;\n}',
    'WEB-INF/classes/demo/Till.java': 'package demo;\nclass Till { int a() { return "x"; } }',
    'uses-cart.jsp': '<%@ page import="demo.Cart" %><%= new Cart() %>',
    'include.jsp': '\n<%@ include file="gone.jspf" %>',
    'el.jsp': '<p>\n\n${1 +}',
    'types.jsp': '<%\nint fine = 1;\nint count = "three";\n%>',
    'import.jsp': '\n\n\n<%@ page import="no.such.Thing" %>',
    'taglib.jsp': '\n<%@ taglib prefix="c" uri="urn:absent" %>',
    'one.jsp': '<%@ include file="/WEB-INF/shared.jspf" %>',
    'two.jsp': '<%@ include file="/WEB-INF/shared.jspf" %>',
    'WEB-INF/shared.jspf': '\n<%= unknown %>',
    'tag.jsp': '<%@ taglib prefix="t" tagdir="/WEB-INF/tags" %><t:bad/>',
    'WEB-INF/tags/bad.tag': '\n\n<% nothing(); %>',
    'doc.jspx': '<a>\n<b></a>',
    'big.jsp': '<%= 1 %>,\n'.repeat(6000),
    'ping.jsp': '<%@ include file="pong.jsp" %>',
    'pong.jsp': '<%@ include file="ping.jsp" %>',
  })
  const report = await app.json('compile')
  expect(report).toMatchObject({ code: 1, ok: false })
  expect(placesOf(report)).toEqual([
    'java-error WEB-INF/classes/demo/Cart.java:3',
    'java-error WEB-INF/classes/demo/Till.java:2',
    'page-error WEB-INF/shared.jspf:2',
    'page-error WEB-INF/tags/bad.tag:3',
    'page-too-large big.jsp:undefined',
    'page-error doc.jspx:2',
    'page-error el.jsp:3',
    'page-error import.jsp:4',
    'page-error include.jsp:2',
    'page-error ping.jsp:1',
    'page-error pong.jsp:1',
    'page-error taglib.jsp:2',
    'page-error types.jsp:3',
  ])
  expect(fs.existsSync(app.war)).toBe(false)
})

test("pages have the language level of the target Tomcat, and Jasper's options are honoured", async () => {
  const app = project(
    { 'index.jsp': '<% var text = "a"; %><jsp:include page="<%= "b" + text %>"/>' },
    { 'jasper.strictQuoteEscaping': 'false' },
  )
  expect((await app.json('compile', '-Dtomcat.version=9')).findings[0].message).toContain('var')
  expect((await app.json('compile')).needs).toMatchObject({ java: 11 })
  app.write({
    'WEB-INF/web.xml': webXml(
      servlet('jsp', 'org.apache.jasper.servlet.JspServlet', initParam('strictQuoteEscaping', 'true')),
      'version="6.0"',
    ),
  })
  expect(placesOf(await app.json('compile'))).toEqual(['page-error index.jsp:1'])
})

test('with one time, the same inputs give the same bytes in any folder, and Java reads them', async () => {
  const tags = {
    'META-INF/l.tld':
      '<taglib version="2.1"><tlib-version>1</tlib-version><short-name>l</short-name><uri>urn:l</uri><tag-file><name>a</name><path>/META-INF/tags/a.tag</path></tag-file><tag><name>id</name><tag-class>demo.Id</tag-class><body-content>empty</body-content></tag></taglib>',
    'META-INF/tags/a.tag': 'a',
  }
  const files = {
    'index.jsp': '<%@ taglib prefix="l" uri="urn:l" %><%@ include file="part.jspf" %><l:a/><l:id/>',
    'part.jspf': 'part',
    'empty.txt': '',
    'é.png': 'png',
    'large.bin': Buffer.alloc(17 << 20, 'abc'),
    'large.zip': Buffer.alloc(17 << 20, 'abc'),
    'WEB-INF/lib/l.jar': await zipOf(tags),
    'WEB-INF/classes/demo/Id.java':
      'package demo; import jakarta.servlet.jsp.tagext.*; public class Id extends TagSupport implements JspIdConsumer { public void setJspId(String id) {} }',
  }
  const [first, second] = [
    project(files),
    project(Object.fromEntries(Object.entries(files).reverse()), { name: 'else where' }),
  ]
  for (const name of Object.keys(files)) fs.utimesSync(second.file(`web/${name}`), 1e9, 1e9)
  fs.chmodSync(second.file('web/part.jspf'), 0o700)
  const epoch = { SOURCE_DATE_EPOCH: '1700000000' }
  await Promise.all([first.ok('compile', epoch), second.ok('compile', { ...epoch, TZ: 'Asia/Tokyo', LC_ALL: 'POSIX' })])
  expect(fs.readFileSync(second.war).equals(fs.readFileSync(first.war))).toBe(true)

  writeFiles(first.dir, {
    'Read.java': `import java.util.jar.*; import java.util.zip.*; public class Read { public static void main(String[] args) throws Exception {
      long streamed = 0, listed = 0; JarFile jar = new JarFile(args[0]); ZipInputStream zip = new ZipInputStream(new java.io.FileInputStream(args[0]));
      while (zip.getNextEntry() != null) streamed += zip.readAllBytes().length;
      for (JarEntry entry : java.util.Collections.list(jar.entries())) listed += jar.getInputStream(entry).readAllBytes().length;
      System.out.print(streamed + " " + listed + " " + (jar.getManifest() != null)); } }`,
  })
  const size = Object.values(entriesOf(first.war)).reduce((total, content) => total + content.length, 0)
  expect(javaTool('java', ['Read.java', first.war], { cwd: first.dir })).toBe(`${size} ${size} true`)
})

test("with webapp=. nothing private is packed, links are followed, and the user's files stay as they were", async () => {
  const app = project({}, { webapp: '.', sources: 'src', exclude: '*.map,drafts/' })
  const secrets = [
    '.git/config',
    '.gitignore',
    'a/.svn/x',
    '.env',
    '.env.local',
    'deployer.prod.properties',
    'node_modules/x/a.js',
    '.tcd/history/x.war',
    'a/app.js.map',
    'drafts/x.html',
  ]
  const descriptor = webXml('<!-- mine -->', 'version="6.0"')
  writeFiles(app.dir, {
    ...Object.fromEntries(secrets.map((name) => [name, 'A=1'])),
    'index.jsp': '',
    'src/A.java': 'class A {}',
    'WEB-INF/classes/B.java': 'class B {}',
    'WEB-INF/web.xml': descriptor,
  })
  fs.symlinkSync(writeFiles(temporaryFolder(), { 'logo.svg': 'logo' }), app.file('linked'))
  await app.ok('compile')
  writeFiles(app.dir, { 'again.txt': '' })
  await app.ok('compile')
  const entries = entriesOf(app.war)
  expect(
    Object.keys(entries)
      .filter((name) => !/\/$|\/tcd\//.test(name))
      .sort(),
  ).toEqual([
    'META-INF/MANIFEST.MF',
    'META-INF/tcd.properties',
    'WEB-INF/classes/A.class',
    'WEB-INF/classes/B.class',
    'WEB-INF/classes/META-INF/services/jakarta.servlet.ServletContainerInitializer',
    'WEB-INF/web.xml',
    'again.txt',
    'index.jsp',
    'linked/logo.svg',
  ])
  expect(String(entries['WEB-INF/web.xml']).replace(/<servlet>.*<\/servlet>/, '')).toBe(descriptor)
  expect(fs.readFileSync(app.file('WEB-INF/web.xml'), 'utf8')).toBe(descriptor)
  fs.symlinkSync('..', app.file('a/up'))
  expect(await app.json('compile')).toMatchObject({
    code: 1,
    error: { code: 'link-loop', message: expect.stringContaining('a/up') },
  })
  expect(fs.existsSync(app.war)).toBe(false)
})

test('sources, classpath and the compile settings do what they say', async () => {
  const app = project(
    { 'index.jsp': '<%= new demo.Price().of(sso.User.ID) %>' },
    {
      sources: 'src/java,src/resources',
      classpath: 'lib',
      'compile.release': 11,
      'compile.encoding': 'ISO-8859-1',
      'compile.debug': false,
    },
  )
  writeFiles(app.dir, {
    'src/java/demo/Price.java': Buffer.from(
      'package demo; public class Price { public String of(int amount) { return "é" + new java.util.Date().getYear() + sso.User.ID; } }',
      'latin1',
    ),
    'src/resources/demo/texts.properties': 'a=b',
    'lib/sso.jar': await zipOf(
      await javac('10.1', { 'sso/User.java': 'package sso; public class User { public static int ID; }' }),
    ),
  })
  expect((await app.json('compile')).findings).toEqual([])
  const entries = entriesOf(app.war)
  const price = entries['WEB-INF/classes/demo/Price.class']
  expect([
    javaLevelOf(price),
    price.includes('é'),
    price.includes('amount'),
    price.includes('LineNumberTable'),
  ]).toEqual([11, true, true, false])
  expect(Object.keys(entries)).toContain('WEB-INF/classes/demo/texts.properties')
  expect(Object.keys(entries).join()).not.toContain('sso')
  expect(placesOf(await app.json('compile', '-Dcompile.deprecation=true'))).toEqual([
    'java-deprecation src/java/demo/Price.java:1',
  ])
  expect((await app.json('compile', '-Dcompile.encoding=UTF-8')).findings[0].hint).toContain('compile.encoding')
  for (const wrong of ['compile.release=99', 'compile.encoding=nonsense'])
    expect(await app.json('compile', `-D${wrong}`)).toMatchObject({ code: 2, error: { code: 'bad-setting' } })
})

test('an annotation processor runs only when it is asked for', async () => {
  const processor = await zipOf({
    ...(await javac('10.1', {
      'p/P.java':
        'package p; public class P extends javax.annotation.processing.AbstractProcessor { public java.util.Set<String> getSupportedAnnotationTypes() { new java.io.File("ran").mkdir(); return java.util.Collections.singleton("*"); } public boolean process(java.util.Set<? extends javax.lang.model.element.TypeElement> a, javax.annotation.processing.RoundEnvironment r) { return false; } }',
    })),
    'META-INF/services/javax.annotation.processing.Processor': 'p.P',
  })
  const app = project({ 'WEB-INF/classes/A.java': 'class A {}', 'WEB-INF/lib/p.jar': processor })
  await app.ok('compile')
  expect(fs.existsSync(app.file('ran'))).toBe(false)
  await app.ok('compile', '-Dcompile.processors=web/WEB-INF/lib/p.jar')
  expect(fs.existsSync(app.file('ran'))).toBe(true)
})

test('a WAR is an input like a folder, and the default Tomcat follows its API', async () => {
  const app = project({}, { webapp: 'in.war' })
  for (const [line, attributes] of [
    ['9.0', ''],
    ['10.1', 'version="3.1"'],
    ['11.0', 'version="6.1"'],
  ]) {
    const classes = await javac(line, { 'demo/Hi.java': servletSource('Hi', '1') })
    writeFiles(app.dir, {
      'in.war': await zipOf({
        'index.jsp': '<%= new demo.Hi() %>',
        'WEB-INF/web.xml': webXml('', attributes),
        ...under('WEB-INF/classes/', classes),
      }),
    })
    expect(await app.json('compile')).toMatchObject({
      code: 0,
      findings: [],
      needs: { tomcat: servers[line].tomcat.version },
    })
  }
  expect(await app.json('compile')).toMatchObject({ upToDate: true })
})

test('overlays add front ends, and can be the whole application with no Java', async () => {
  const app = project({ 'app/main.js': 'old', 'index.html': 'page' }, { overlay: 'dist:/app' })
  writeFiles(app.dir, { 'dist/main.js': 'new', 'dist/index.html': 'front' })
  await app.ok('compile', withoutJava())
  expect(entriesOf(app.war)).toMatchObject({ 'app/main.js': Buffer.from('new'), 'index.html': Buffer.from('page') })
  const alone = project({}, { webapp: undefined, overlay: app.file('dist'), server: servers['11.0'] })
  await alone.ok('deploy', withoutJava())
  expect((await alone.get('/')).body).toBe('front')
  expect(await app.json('compile', '-Doverlay=absent')).toMatchObject({
    code: 2,
    error: { hint: expect.stringContaining('build it first') },
  })
})

test.each([
  ['the application itself', { build: 'site', webapp: 'site/webapp/shop', path: '/shop' }],
  ['a folder above the application', { build: 'site', webapp: 'site/webapp/shop/inner', path: '/shop' }],
  ['a folder inside the application', { build: 'site', webapp: 'site/webapp', path: '/shop' }],
  ['a folder of other files', { build: 'site', path: '/shop' }],
  ['the application as the build folder', { build: 'web' }],
  ['a path that climbs', { path: '/../../site' }],
])("build and path cannot point at the user's files: %s", async (_, settings) => {
  const app = project({ 'index.html': '' }, settings)
  writeFiles(app.dir, { 'site/webapp/shop/inner/index.html': 'mine' })
  expect((await app.run('compile')).code).toBe(2)
  await app.run('clean')
  expect(fs.readdirSync(app.file('site'), { recursive: true })).toHaveLength(4)
})

test("clean removes only what tcd wrote, and Ant's old output is replaced", async () => {
  const app = project({ 'index.html': '' })
  writeFiles(app.exploded, { 'WEB-INF/generated_web.xml': '' })
  await app.ok('compile')
  expect([fs.readdirSync(app.exploded), fs.readdirSync(`${app.exploded}/WEB-INF`)]).toEqual([
    ['META-INF', 'WEB-INF', 'index.html'],
    ['classes'],
  ])
  await app.ok('compile', '--path=/a/b')
  writeFiles(app.dir, { 'build/notes.txt': '', 'build/webapp/mine.war': '' })
  await app.ok('clean')
  expect(fs.readdirSync(app.file('build'), { recursive: true }).sort()).toEqual([
    'notes.txt',
    'webapp',
    path.join('webapp', 'mine.war'),
  ])
})

test("Debian's Tomcat compiles Debian's examples", async () => {
  const app = project(
    {},
    {
      webapp: await fromDebian('/usr/share/tomcat10-examples/examples'),
      'tomcat.home': await fromDebian('/usr/share/tomcat10'),
      server: servers['10.1'],
    },
  )
  await app.ok('deploy')
  expect((await app.get('/jsp/jsp2/tagfiles/hello.jsp')).body).toContain('Hello, world!')
})

test('the example is clean', async () => {
  const app = project({}, { webapp: `${ROOT}/example/src/main/webapp`, sources: `${ROOT}/example/src/main/java` })
  expect(await app.json('compile', '--strict')).toMatchObject({ code: 0, pages: 2, findings: [] })
})
