import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import { expect, test } from 'vitest'
import { jdk } from '../../scripts/tomcats.js'
import { Zip } from '../../src/formats/zip.js'
import { zipOf } from '../support/java.js'
import { entriesOf, NOWHERE, temporaryFolder, withoutJava } from '../support/project.js'
import { checkout, PAGE, words } from './support.js'

const PLUGINS = { resources: '3.3.1', compiler: '3.14.1', surefire: '3.5.6', jar: '3.4.2', war: '3.4.0' }
const BUILD = `<properties><maven.compiler.release>11</maven.compiler.release><word>pom</word></properties>
<build><resources><resource><directory>src/main/resources</directory><filtering>true</filtering></resource></resources>
<pluginManagement><plugins>${Object.entries(PLUGINS)
  .map(
    ([name, version]) => `<plugin><artifactId>maven-${name}-plugin</artifactId><version>${version}</version></plugin>`,
  )
  .join('')}</plugins></pluginManagement></build>`

const withWarOptions = (options) =>
  BUILD.replace('<version>3.4.0</version>', `$&<configuration>${options}</configuration>`)
const namesIn = (war) =>
  Object.keys(entriesOf(war))
    .filter((name) => !/\/$|tcd|META-INF/.test(name))
    .sort()

const id = (name) => `<groupId>tcd.test</groupId><artifactId>${name}</artifactId><version>1.0</version>`
const pom = (name, packaging, more = '') =>
  `<project><modelVersion>4.0.0</modelVersion>${id(name)}<packaging>${packaging}</packaging>${more}</project>`
const dependency = (text) => `<dependencies><dependency>${text}</dependency></dependencies>`

const SHOP = {
  'pom.xml': pom('shop', 'war', BUILD),
  'src/main/webapp/index.jsp': PAGE,
  'src/main/webapp/WEB-INF/web.xml': '<web-app/>',
  'src/main/webapp/old.txt': 'old',
  'src/main/java/shop/Words.java': words('java'),
  'src/main/resources/app.properties': 'word=${word}',
  'src/test/java/Broken.java': 'not Java',
}
const MODULES = {
  'pom.xml': pom(
    'all',
    'pom',
    `<modules><module>core</module><module>web</module><module>admin</module></modules>${BUILD}`,
  ),
  'core/pom.xml': pom('core', 'jar', `<parent>${id('all')}</parent>`),
  'core/src/main/java/shop/Words.java': words('one'),
  'core/src/main/resources/old.txt': 'old',
  'web/pom.xml': pom('web', 'war', `<parent>${id('all')}</parent>${dependency(id('core'))}`),
  'web/src/main/webapp/index.jsp': '<%= shop.Words.get() %>',
  'web/src/main/webapp/WEB-INF/web.xml': '<web-app/>',
  'admin/pom.xml': pom('admin', 'war', `<parent>${id('all')}</parent>`),
  'admin/src/main/java/Broken.java': 'not Java',
}

test('from a fresh checkout, each deploy serves what was saved', async () => {
  const app = checkout(SHOP)
  expect((await app.init()).settings).toMatchObject({ 'build.tool': 'maven' })
  expect((await app.ok('deploy')).stderr).toMatch(/Building with Maven.*tests are skipped/)
  expect(await app.text()).toBe('page java pom')

  const compiledAt = () => fs.statSync(app.file('target/classes/shop/Words.class')).mtimeMs
  const before = compiledAt()
  // Without a server, this builds for another Tomcat than the deploy did.
  await app.ok('compile')
  fs.utimesSync(app.file('src/main/webapp/index.jsp'), new Date(), new Date())
  const again = await app.ok('compile')
  expect([again.stdout, again.stderr.trim().split('\n')]).toEqual([
    expect.stringMatching(/^Up to date/),
    [expect.stringContaining('Building with Maven')],
  ])
  expect(compiledAt()).toBe(before)
  expect((await app.ok('validate', withoutJava())).stderr).toContain('Reading target/shop-1.0.war as Maven last built')
  app.save({ 'src/main/webapp/WEB-INF/web.xml': '<web-app></web-app>' })
  expect((await app.ok('validate', withoutJava())).stderr).toContain('only src/main/webapp is read')

  app.edit('src/main/webapp/index.jsp', 'page', 'PAGE')
  app.edit('src/main/java/shop/Words.java', 'java', 'JAVA')
  app.edit('pom.xml', '>pom<', '>POM<')
  await app.ok('deploy')
  expect([await app.text(), await app.text('/old.txt')]).toEqual(['PAGE JAVA POM', 'old'])

  fs.rmSync(app.file('src/main/webapp/old.txt'))
  app.edit('pom.xml', '>1.0<', '>2.0<')
  app.save({ 'src/main/resources/app.properties': 'word=resource' })
  await app.ok('deploy', '--offline')
  expect([await app.text(), (await app.get('/old.txt')).status]).toEqual(['PAGE JAVA resource', 404])

  app.save({ 'src/main/webapp/bad.jsp': '\n<% nonsense(); %>' })
  expect(await app.run('deploy')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('  src/main/webapp/bad.jsp:2'),
  })
  app.save({ 'src/main/java/shop/Words.java': 'class Words { Gone gone;\nGone too; }' })
  expect(await app.run('deploy')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/Words\.java:\[2,\d+\] cannot find symbol\s+symbol: +class Gone/),
  })
  expect(await app.text()).toBe('PAGE JAVA resource')
})

test('with several WAR modules init takes a choice, and an edit to a sibling is served', async () => {
  const app = checkout(MODULES)
  expect(await app.init()).toMatchObject({ code: 2, error: { message: expect.stringContaining('web, admin') } })
  expect((await app.init('--module=web')).settings).toMatchObject({ 'build.tool': 'maven', 'build.tool.module': 'web' })
  await app.ok('compile')
  app.edit('core/src/main/java/shop/Words.java', 'one', 'two')
  await app.ok('deploy')
  expect(await app.text()).toBe('two')

  fs.rmSync(app.file('core/src/main/resources/old.txt'))
  expect((await app.json('compile')).findings).toEqual([])
  const jar = new Zip('core.jar', entriesOf(app.war)['WEB-INF/lib/core-1.0.jar'])
  expect(jar.names.filter((name) => /\.(txt|class)$/.test(name))).toEqual(['shop/Words.class'])
})

test('a variable of the environment reaches a filter, and chooses a profile and its files', async () => {
  const profile = (name) => `<profile><id>${name}</id><activation><property><name>env.DB</name><value>${name}</value>
    </property></activation><properties><stage>${name}</stage></properties></profile>`
  const build = withWarOptions('<webResources><resource><directory>web-${stage}</directory></resource></webResources>')
  const app = checkout({
    ...SHOP,
    'pom.xml': pom('shop', 'war', `${build}<profiles>${profile('staging')}${profile('production')}</profiles>`),
    'src/main/resources/app.properties': 'word=${env.DB}',
    'web-staging/debug.html': 'debug',
    'web-production/robots.txt': 'robots',
    'web-staging/robots.txt': 'none',
  })
  await app.init()
  await app.ok('compile', { DB: 'staging' })
  expect(namesIn(app.war)).toContain('debug.html')
  expect((await app.json('deploy', { DB: 'production' })).findings).toEqual([])
  expect([await app.text(), (await app.get('/debug.html')).status]).toEqual(['page java production', 404])
  expect(await app.text('/robots.txt')).toBe('robots')
})

test.each([
  ['a file that the POM names', '<activation><file><exists>${basedir}/on</exists></file></activation>', {}],
  ['something that tcd cannot see', '', { mvnw: '#!/bin/sh\nexec mvn $(test -f on && echo -Pdebug) "$@"' }],
])('a resource leaves the WAR with a profile that was activated by %s', async (_, activation, files) => {
  const profile = `<id>debug</id>${activation}<build><resources><resource><directory>debug</directory></resource></resources></build>`
  const app = checkout({
    ...SHOP,
    ...files,
    'pom.xml': pom('shop', 'war', `${BUILD}<profiles><profile>${profile}</profile></profiles>`),
    'debug/debug.properties': 'debug=true',
    on: '',
  })
  const resourcesInWar = () => namesIn(app.war).filter((name) => name.endsWith('.properties'))
  await app.init()
  await app.ok('compile', '--no-precompile')
  expect(resourcesInWar()).toHaveLength(2)
  fs.rmSync(app.file('on'))
  expect((await app.json('compile', '--no-precompile')).findings).toEqual([])
  expect(resourcesInWar()).toEqual(['WEB-INF/classes/app.properties'])
  expect((await app.ok('compile', '--no-precompile')).stderr).not.toContain('Building again')
})

test('what was deleted leaves the WAR, and what another step put into target/ stays', async () => {
  const app = checkout({
    ...SHOP,
    'pom.xml': pom(
      'shop',
      'war',
      withWarOptions(
        '<warSourceDirectory>target/www</warSourceDirectory><failOnMissingWebXml>false</failOnMissingWebXml>',
      ),
    ),
    'src/main/java/shop/Old.java': 'package shop; public class Old { class Inner {} } class Second {}',
    'src/main/resources/old.properties': 'word=${word}',
    'target/www/index.html': 'bundle',
    'target/www/js/main.1.js': 'one',
    'target/notes.txt': 'notes',
  })
  await app.init()
  // tcd has to account for the copies of a build that it did not run, too.
  execFileSync('mvn', ['-q', '-B', '-Dmaven.test.skip=true', 'package'], { cwd: app.dir })
  expect((await app.json('compile')).findings).toEqual([])
  // A CI runner restores target/, but not tcd's cache.
  const gone = ['build', 'src/main/java/shop/Old.java', 'src/main/resources/old.properties', 'target/www/js']
  for (const name of gone) fs.rmSync(app.file(name), { recursive: true })
  app.save({ 'target/shop-1.0/unknown.html': 'unknown' })
  expect((await app.json('compile')).findings).toMatchObject([
    { id: 'leftover-file', file: 'target/shop-1.0/unknown.html' },
  ])
  expect(namesIn(app.war)).toEqual([
    'WEB-INF/classes/app.properties',
    'WEB-INF/classes/shop/Words.class',
    'index.html',
    'unknown.html',
  ])
  expect(['notes.txt', 'www/index.html'].filter((name) => fs.existsSync(app.file(`target/${name}`)))).toHaveLength(2)
})

test('a file that an overlay no longer has leaves the WAR', async () => {
  const slim = `<profiles><profile><activation><file><exists>slim</exists></file></activation>
    <properties><left.out>old.html</left.out></properties></profile></profiles>`
  const build = withWarOptions('<packagingExcludes>${left.out}</packagingExcludes>')
  const parent = `<parent>${id('all')}</parent>`
  const app = checkout({
    'pom.xml': pom('all', 'pom', `<modules><module>base</module><module>web</module></modules>${build}`),
    'base/pom.xml': pom('base', 'war', parent + slim),
    'base/src/main/webapp/WEB-INF/web.xml': '<web-app/>',
    'base/src/main/webapp/old.html': 'old',
    'web/pom.xml': pom('web', 'war', parent + dependency(`${id('base')}<type>war</type>`)),
    'web/src/main/webapp/index.html': 'index',
  })
  await app.init('--module=web')
  await app.ok('compile')
  expect(namesIn(app.war)).toContain('old.html')
  app.save({ 'base/slim': '' })
  expect((await app.json('compile')).findings).toEqual([])
  expect(namesIn(app.war)).toEqual(['WEB-INF/web.xml', 'index.html'])
})

test('a plugin that is too old for the JDK is named, without its class path', async () => {
  const app = checkout({ ...SHOP, 'pom.xml': pom('shop', 'war', BUILD.replace('3.4.0', '2.2')) })
  await app.init()
  const { error } = await app.json('compile')
  expect(error.hint).toMatch(/maven-war-plugin 2\.2 is too old for this JDK.*3\.4\.0/)
  expect(error.message).not.toMatch(/urls\[|realm|\.jar/)
})

test('dev lays a saved page over the last build, and builds for a source', async () => {
  const app = checkout(SHOP)
  await app.init()
  const { seen, shows } = await app.dev()
  await shows('/', 'page java pom')
  app.edit('src/main/webapp/index.jsp', 'page', 'PAGE')
  app.save({ 'src/main/webapp/new/a.txt': 'new' })
  await shows('/', 'PAGE java pom')
  await shows('/new/a.txt', 'new')
  expect(seen.stderr.match(/Building with/g)).toHaveLength(1)
  app.edit('src/main/java/shop/Words.java', '"java"', 'nonsense')
  await expect.poll(() => seen.stderr).toContain('cannot find symbol')
  app.edit('src/main/webapp/index.jsp', 'PAGE', 'third')
  await shows('/', 'third java pom')
  app.edit('src/main/java/shop/Words.java', 'nonsense', '"JAVA"')
  fs.rmSync(app.file('src/main/webapp/old.txt'))
  await shows('/', 'third JAVA pom')
  await shows('/old.txt', 404)
})

test('the wrapper is preferred, and hears of offline but of no password; a missing tool is a usage error', async () => {
  const app = checkout(SHOP)
  await app.init()
  expect(await app.json('compile', { PATH: temporaryFolder('bin'), JAVA_HOME: jdk.home })).toMatchObject({
    code: 2,
    error: { code: 'no-build-tool', hint: expect.stringContaining('install Maven') },
  })
  app.save({ mvnw: '#!/bin/sh\necho "wrapper $* [$TCD_PASSWORD$TCD_HEALTH_REQUEST_HEADERS]"; exit 7' })
  expect(await app.json('compile', '--offline', { TCD_HEALTH_REQUEST_HEADERS: 'A: token' })).toMatchObject({
    code: 1,
    error: { message: expect.stringMatching(/exit code 7\s+wrapper --offline .*package \[\]/) },
  })
})

test("build.command's arguments stay text, and a WAR with backslashes is mended", async () => {
  const app = checkout({
    'made.zip': await zipOf({ 'css\\site.css': 'css' }),
    'make.cjs':
      'const fs = require("fs"); fs.copyFileSync("made.zip", "out.war"); fs.writeFileSync("args", JSON.stringify(process.argv.slice(2)))',
    'deployer.properties': 'build.command=node make.cjs "a b" $(id) ; *\n',
  })
  const { war } = await app.json('compile')
  expect(JSON.parse(fs.readFileSync(app.file('args'), 'utf8'))).toEqual(['a b', '$(id)', ';', '*'])
  expect(Object.keys(entriesOf(war))).toContain('css/site.css')
})

test("a script's copies follow their sources, or are named where tcd may not remove them", async () => {
  const app = checkout({
    'pages/old.html': 'old',
    'extra/note.txt': 'note',
    'extra/kept.txt': 'kept',
    'build.sh': `set -e; rm -rf bundles; mkdir -p bundles out/web mirror; echo "$N" > "bundles/$N.js"
      cp extra/* mirror; cp -R pages/. bundles/. mirror/. out/web; jar cMf shop.war -C out/web .`,
    'deployer.properties': `build.command=sh build.sh\nurl=${NOWHERE}\ntomcat.mirror=${NOWHERE}\n`,
  })
  await app.ok('compile', { N: 'one' })
  for (const name of ['pages/old.html', 'extra/note.txt']) fs.rmSync(app.file(name))
  const { war, findings } = await app.json('compile', { N: 'two' })
  expect(namesIn(war)).toEqual(['kept.txt', 'note.txt', 'two.js'])
  expect(findings).toMatchObject([{ id: 'leftover-file', file: 'mirror/note.txt' }])
})

test("what a Spring Boot WAR keeps in lib-provided is packed, and is on no page's class path", async () => {
  const embedded = await zipOf({ 'javax/servlet/Servlet.class': 'unread', 'META-INF/broken.tld': '<taglib' })
  const app = checkout({
    'boot.war': await zipOf({ 'index.jsp': '${1 + 1}', 'WEB-INF/lib-provided/embed.jar': embedded }),
  })
  await app.init('--webapp=boot.war')
  expect(await app.json('deploy')).toMatchObject({ code: 0, findings: [] })
  expect([await app.text(), entriesOf(app.war)['WEB-INF/lib-provided/embed.jar']]).toEqual(['2', embedded])
})

test('a WAR that is older than the sources is a warning that names the way out', async () => {
  const app = checkout({ ...SHOP, 'deployer.properties': 'webapp=target/shop.war\n' })
  app.save({ 'target/shop.war': await zipOf({ 'index.html': '' }) })
  expect((await app.json('compile')).findings).toEqual([])
  fs.utimesSync(app.file('src/main/webapp/index.jsp'), new Date(), new Date(Date.now() + 60_000))
  expect(await app.json('compile')).toMatchObject({
    code: 0,
    findings: [
      { id: 'stale-war', file: 'src/main/webapp/index.jsp', hint: expect.stringContaining('build.tool=maven') },
    ],
  })
})

test("a project's root is never taken for the application", async () => {
  const app = checkout(MODULES)
  expect(await app.json('compile', '--webapp=.')).toMatchObject({
    code: 2,
    error: { hint: expect.stringContaining('build.tool') },
  })
})
