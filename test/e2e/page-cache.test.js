import fs from 'node:fs'
import path from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { PARTS, SOURCES_DIGEST, sourcesDigestOf } from '../../scripts/runtime-sources.js'
import { startServer } from '../../scripts/tomcats.js'
import { filesBelow } from '../../src/support/files.js'
import { host } from '../support/hosting.js'
import { compiledByServer, initParam, LINES, manager, servers, webXml, zipOf } from '../support/java.js'
import { entriesOf, get, project, ROOT, temporaryFolder, writeFiles } from '../support/project.js'
import { group, SPACED } from '../support/traits.js'

const FILES = {
  'index.jsp': '<%@ taglib prefix="t" tagdir="/WEB-INF/tags" %>${1} <%@ include file="part.jspf" %> <t:box/>',
  'other.jsp': SPACED,
  'part.jspf': '${2}',
  'WEB-INF/tags/box.tag': '${3}',
}

async function warOf(files, settings) {
  const app = project(files, settings)
  await app.ok('compile')
  return fs.readFileSync(app.war)
}

test.each(Object.keys(PARTS).flatMap((part) => [`${part}-javax`, `${part}-jakarta`]))(
  '%s.jar is up to date',
  (name) => {
    const digest = entriesOf(`${ROOT}/data/runtime/${name}.jar`)[SOURCES_DIGEST]
    expect(String(digest), 'run "node scripts/derive-runtime.js"').toBe(sourcesDigestOf(name.split('-')[0]))
  },
)

test('web.xml is packed byte for byte, no page class is on the class path, and a second packing adds nothing', async () => {
  const services = 'WEB-INF/classes/META-INF/services/jakarta.servlet.ServletContainerInitializer'
  const descriptor = Buffer.from(`\ufeff${webXml('<!-- é -->', 'version="6.0"').replaceAll('\n', '\r\n')}`)
  const files = { ...FILES, 'WEB-INF/web.xml': descriptor, [services]: '# none yet', 'META-INF/MANIFEST.MF': '' }
  const app = project(files, { 'war.time': '2026-01-01' })
  const { sha256 } = await app.json('compile')
  const entries = entriesOf(app.war)
  expect(entries['WEB-INF/web.xml']).toEqual(descriptor)
  expect(Object.keys(entries).filter((name) => /_(jsp|tag)\b/.test(name))).toEqual([])
  expect(String(entries[services])).toBe('tcd.witness.Witness\n# none yet\ntcd.pages.Initializer\n')
  const again = await app.json('compile', `--webapp=${app.war}`, '--path=/again')
  expect(entriesOf(again.war)).toEqual(entries)
  expect((await app.json('compile')).sha256).toBe(sha256)
})

describe.each(LINES)('on Tomcat %s', (line) => {
  test.each([5, 13])('of %i jars with one taglib URI, the pages have the one that the server picks', async (count) => {
    const files = { 'index.jsp': '<%@ taglib prefix="t" uri="urn:twice" %><t:name/>' }
    for (let n = 0; n < count; n++)
      files[`WEB-INF/lib/tags-${n}.jar`] = await zipOf({
        'META-INF/t.tld': `<taglib version="2.1"><tlib-version>1.0</tlib-version><short-name>t</short-name><uri>urn:twice</uri>
          <tag-file><name>name</name><path>/META-INF/tags/name${n}.tag</path></tag-file></taglib>`,
        [`META-INF/tags/name${n}.tag`]: `${n}`,
      })
    const site = await host(servers[line], await warOf(files, { 'tomcat.version': line }))
    const plain = await host(servers[line], await zipOf(files))
    expect([await site.ask('/'), site.compiled()]).toEqual([await plain.ask('/'), []])
    expect((await site.ask('/')).body).toMatch(/^[1-9]\d*$/)
  })

  test('a reload compiles nothing, and an edit in the unpacked folder shows', async () => {
    const war = await warOf(FILES, { 'tomcat.version': line })
    const site = await host(servers[line], war, [
      { options: initParam('modificationTestInterval', '0'), resources: 'cachingAllowed="false"' },
    ])
    const body = async () => (await site.ask('/')).body
    expect(await body()).toBe('1 2 3')
    await site.control('reload')
    expect([await body(), site.compiled()]).toEqual(['1 2 3', []])

    writeFiles(site.unpacked, { 'part.jspf': '${5}' })
    expect(await body()).toBe('1 5 3')
    await site.control('reload')
    expect(await body()).toBe('1 5 3')
    writeFiles(site.unpacked, { 'part.jspf': FILES['part.jspf'] })
    await site.control('reload')
    expect([await body(), site.compiled()]).toEqual(['1 2 3', []])
    writeFiles(site.unpacked, { 'WEB-INF/tags/box.tag': '${6}', 'other.jsp': '${7}' })
    expect([await body(), (await site.ask('/other.jsp')).body]).toEqual(['1 2 6', '7'])
  })
})

test('nothing is stale when every WAR has one time: not after a rollback, nor in a WAR that tcd did not build', async () => {
  const server = servers['10.1']
  const app = project(FILES, { server, 'war.time': '1981-01-01' })
  await app.ok('deploy')
  expect((await app.get('/')).body).toBe('1 2 3')
  app.write({ 'part.jspf': '${4}' })
  await app.ok('deploy')
  expect((await app.get('/')).body).toBe('1 4 3')
  await app.ok('rollback')
  expect([(await app.get('/')).body, compiledByServer(server, app.path)]).toEqual(['1 2 3', []])

  // The files are exchanged under a stopped application, so that Tomcat keeps its work folder.
  await manager(server, `stop?path=${app.path}`)
  const unpacked = path.join(server.base, 'webapps', app.path)
  for (const added of ['WEB-INF/classes', 'META-INF/tcd']) fs.rmSync(path.join(unpacked, added), { recursive: true })
  const { mtime } = fs.statSync(`${unpacked}/index.jsp`)
  writeFiles(unpacked, { 'index.jsp': '${"foreign"}' })
  fs.utimesSync(`${unpacked}/index.jsp`, mtime, mtime)
  await manager(server, `start?path=${app.path}`)
  expect((await app.get('/')).body).toBe('foreign')
})

test('a class that a crash left behind does not serve in a WAR that tcd did not build', async () => {
  const server = servers['10.1']
  const site = await host(server, await warOf(FILES, { 'tomcat.version': '10.1' }))
  const left = temporaryFolder('work')
  fs.cpSync(site.work, left, { recursive: true, preserveTimestamps: true })
  await site.control('stop')
  fs.rmSync(`${site.unpacked}/WEB-INF/classes`, { recursive: true })
  fs.cpSync(left, site.work, { recursive: true, preserveTimestamps: true })
  const { mtime } = fs.statSync(`${site.unpacked}/index.jsp`)
  writeFiles(site.unpacked, { 'index.jsp': '${"foreign"}' })
  fs.utimesSync(`${site.unpacked}/index.jsp`, mtime, mtime)
  await site.control('start')
  expect((await site.ask('/')).body).toBe('foreign')
})

test('with a work folder that cannot be written, the application runs as an uncompiled one does', async () => {
  const answers = []
  for (const war of [await warOf({ ...FILES, 'a.txt': 'a' }), await zipOf({ ...FILES, 'a.txt': 'a' })]) {
    const site = await host(servers['10.1'], war)
    await site.control('stop')
    // Permissions do not bind root, but a file in the place of a folder does.
    fs.rmSync(`${site.work}/org`, { recursive: true, force: true })
    writeFiles(site.work, { org: '' })
    await site.control('start')
    answers.push([(await site.ask('/a.txt')).body, (await site.ask('/')).status])
  }
  expect(answers[0]).toEqual(answers[1])
  expect(answers[0][0]).toBe('a')
})

test('the server compiles what it would have made otherwise, and its log says why in one line', async () => {
  const log = []
  const server = await startServer('10.1.1', { onLog: (line) => log.push(line) })
  onTestFinished(server.close)
  const [own, other] = await Promise.all(
    ['10.1.1', '10.1'].map((version) => warOf(FILES, { 'tomcat.version': version })),
  )
  const reasonFor = async (war, setting) => {
    const before = log.length
    const site = await host(server, war, [setting])
    expect([(await site.ask('/')).status, (await site.ask('/other.jsp')).status]).toEqual([200, 200])
    const said = log.slice(before).filter((line) => line.includes('tcd: '))
    return [...said.map((line) => line.replace(/.*tcd: the server compiles /, '')), site.compiled().length]
  }
  expect(await reasonFor(own, {})).toEqual([0])
  expect(await reasonFor(other, {})).toEqual([
    `2 of 2 pages itself: it is Tomcat 10.1.1, and they were compiled for ${servers['10.1'].tomcat.version}`,
    3,
  ])
  expect(await reasonFor(own, { options: initParam('trimSpaces', 'true') })).toEqual([
    "2 of 2 pages itself: Jasper's option TrimSpaces is TRUE here, and was FALSE in the build",
    3,
  ])
  expect(await reasonFor(own, { config: group('/other.jsp', '<el-ignored>true</el-ignored>') })).toEqual([
    '1 of 2 pages itself: the jsp-config for /other.jsp is not that of the build',
    1,
  ])
  expect(await reasonFor(own, { overlay: { 'part.jspf': '${9}' } })).toEqual([
    '1 of 2 pages itself: the file /part.jspf is not that of the build',
    2,
  ])

  // More bytes than Tomcat's cache of resources holds.
  const large = Array.from({ length: 40 }, (_, n) => [`large${n}.jsp`, `<%-- ${'x'.repeat(400_000)} --%>`])
  await host(server, await warOf(Object.fromEntries(large), { 'tomcat.version': '10.1.1' }))
  expect(log.filter((line) => line.includes('insufficient free space'))).toEqual([])
})

test('after a restart the server compiles nothing; under a SecurityManager it compiles as ever', async () => {
  const war = await warOf(FILES, { 'tomcat.version': '9.0' })
  const kept = temporaryFolder('base')
  const policy = writeFiles(temporaryFolder('policy'), { all: 'grant { permission java.security.AllPermission; };' })
  const visit = async (jvmOptions) => {
    const configure = (base) => {
      fs.cpSync(kept, base, { recursive: true, preserveTimestamps: true })
      if (!fs.existsSync(`${base}/webapps/shop.war`)) writeFiles(base, { 'webapps/shop.war': war })
    }
    const server = await startServer('9.0', { configure, jvmOptions })
    try {
      const { body } = await get(`${server.origin}/shop/`)
      for (const part of ['webapps', 'work'])
        fs.cpSync(`${server.base}/${part}`, `${kept}/${part}`, { recursive: true, preserveTimestamps: true })
      return [body, compiledByServer(server, '/shop').length]
    } finally {
      await server.close()
    }
  }
  expect([await visit(), await visit()]).toEqual([
    ['1 2 3', 0],
    ['1 2 3', 0],
  ])
  expect(filesBelow(`${kept}/work`)).toContain('Catalina/localhost/shop/org/apache/jsp/index_jsp.class')
  fs.rmSync(`${kept}/work`, { recursive: true })
  expect(await visit(['-Djava.security.manager', `-Djava.security.policy=${policy}/all`])).toEqual(['1 2 3', 2])
})
