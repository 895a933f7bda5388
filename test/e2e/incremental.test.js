import fs from 'node:fs'
import path from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { jdk } from '../../scripts/tomcats.js'
import { filesBelow } from '../../src/support/files.js'
import { webXml, zipOf } from '../support/java.js'
import { BIN, entriesOf, launch, project, ROOT, temporaryFolder, writeFiles } from '../support/project.js'

const tld = (method) => `<taglib version="2.1"><tlib-version>1</tlib-version><short-name>f</short-name><uri>urn:f</uri>
  <function><name>of</name><function-class>java.lang.Math</function-class><function-signature>int ${method}(int, int)</function-signature></function></taglib>`
const jars = await Promise.all(
  [0, 1, 2].map((n) =>
    zipOf({ 'META-INF/resources/from-jar.jspf': `jar ${n}`, 'META-INF/resources/jar.jsp': `page ${n}` }),
  ),
)

/** Every kind of input, in three versions of one size. */
const VERSIONS = {
  'a.jsp': (n) => `<%@ taglib prefix="t" tagdir="/WEB-INF/tags" %><%@ include file="part.jsp" %><t:outer/>${n}`,
  'b.jsp': (n) =>
    `<%@ taglib prefix="f" uri="urn:f" %><%@ include file="/from-jar.jspf" %>\${f:of(1, 2)}<%= demo.Limits.MAX %>${n}`,
  'part.jsp': (n) => ['<%= "a" %>', '<%= "b" %>', '<%-- c--%>'][n],
  'WEB-INF/tags/outer.tag': (n) =>
    `<%@ taglib prefix="t" tagdir="/WEB-INF/tags" %>${['<t:inner/>', '<t:other/>', 'no tag now'][n]}`,
  'WEB-INF/tags/inner.tag': (n) => `<%@ include file="/WEB-INF/deep.jspf" %>${n}`,
  'WEB-INF/tags/other.tag': (n) => `other ${n}`,
  'WEB-INF/deep.jspf': (n) => `deep ${n}`,
  'WEB-INF/f.tld': (n) => tld(['max', 'min', 'max'][n]),
  'WEB-INF/classes/demo/Limits.java': (n) =>
    `package demo; public class Limits { public static final int MAX = ${n}; ${['class A {}', 'class B {}', '/* none */'][n]} }`,
  'WEB-INF/lib/l.jar': (n) => jars[n],
  'WEB-INF/web.xml': (n) =>
    webXml(
      `<jsp-config><jsp-property-group><url-pattern>*.${['jsp', 'txt', 'css'][n]}</url-pattern><el-ignored>true</el-ignored></jsp-property-group></jsp-config>`,
      'version="6.0"',
    ),
  'note.txt': (n) => `note ${n}`,
}
const NAMES = Object.keys(VERSIONS)
const START = Object.fromEntries(NAMES.map((name) => [name, VERSIONS[name](0)]))

function editKeepingTime(app, name, version) {
  const file = app.file(`web/${name}`)
  const before = fs.statSync(file, { throwIfNoEntry: false })
  app.write({ [name]: VERSIONS[name](version) })
  if (before) fs.utimesSync(file, before.atimeMs / 1000, before.mtimeMs / 1000)
}

async function expectSameAsClean(app, args = []) {
  const clean = temporaryFolder('build')
  const [incremental, fresh] = await Promise.all([
    app.json('compile', ...args),
    app.json('compile', ...args, `-Dbuild=${clean}`),
  ])
  const outcome = ({ code, sha256, findings }) => ({ code, sha256, findings })
  expect(outcome(incremental)).toEqual(outcome(fresh))
  if (fresh.code !== 0) return expect(fs.existsSync(app.war)).toBe(false)
  expect(fs.readFileSync(app.war).equals(fs.readFileSync(fresh.war))).toBe(true)
  const files = Object.entries(entriesOf(app.war)).filter(([name]) => !name.endsWith('/'))
  expect(
    Object.fromEntries(
      filesBelow(app.exploded).map((name) => [name, fs.readFileSync(path.join(app.exploded, name), 'hex')]),
    ),
  ).toEqual(Object.fromEntries(files.map(([name, content]) => [name, content.toString('hex')])))
}

test('a change to each kind of input gives the WAR of a clean build', async () => {
  const app = project(START)
  await app.ok('compile')
  for (const name of NAMES) {
    const before = fs.readFileSync(app.war)
    editKeepingTime(app, name, 1)
    await expectSameAsClean(app)
    expect(fs.readFileSync(app.war).equals(before), name).toBe(false)
  }
})

test('so does any sequence of edits, deletes, renames and settings', async () => {
  const name = fc.constantFrom(...NAMES)
  const step = fc.oneof(
    { weight: 4, arbitrary: fc.record({ edit: name, version: fc.nat(2) }) },
    fc.record({ remove: name }),
    fc.record({
      rename: fc.constantFrom('a.jsp', 'b.jsp', 'note.txt'),
      to: fc.constantFrom('c.jsp', 'sub/c.txt', 'sub.jsp'),
    }),
    fc.record({
      setting: fc.constantFrom(
        'jasper.trimSpaces=true',
        'compile.debug=false',
        'tomcat.version=11',
        'compile.exclude=a.jsp',
        'precompile=false',
      ),
    }),
  )
  const property = fc.asyncProperty(
    fc.array(fc.array(step, { minLength: 1, maxLength: 2 }), { minLength: 5, maxLength: 5 }),
    async (rounds) => {
      const app = project(START)
      await app.ok('compile')
      for (const round of rounds) {
        for (const { edit, version, remove, rename, to } of round) {
          if (edit) editKeepingTime(app, edit, version)
          if (rename && fs.existsSync(app.file(`web/${rename}`)))
            app.write({ [to]: fs.readFileSync(app.file(`web/${rename}`)) })
          if (remove ?? rename) fs.rmSync(app.file(`web/${remove ?? rename}`), { force: true })
        }
        await expectSameAsClean(
          app,
          round.flatMap(({ setting }) => (setting ? `-D${setting}` : [])),
        )
        app.write(Object.fromEntries(round.flatMap(({ remove }) => (remove ? [[remove, START[remove]]] : []))))
      }
    },
  )
  await fc.assert(property, { numRuns: 3, endOnFailure: true })
})

/** The same JDK by its files, whose `java` cannot run. */
function deadJdk(release = fs.readFileSync(path.join(jdk.home, 'release'))) {
  return { TCD_JAVA_HOME: writeFiles(temporaryFolder('jdk'), { release, 'bin/javac': '', 'bin/java': '' }) }
}

test('only what changed is compiled, and with nothing changed no JVM starts, even in a restored checkout', async () => {
  const app = project({ ...START, 'META-INF/context.xml': '<Context path="/x"/>' })
  expect(await app.json('compile')).toMatchObject({ compiledPages: 4 })
  editKeepingTime(app, 'WEB-INF/deep.jspf', 1)
  expect(await app.json('compile')).toMatchObject({ compiledPages: 1 })
  editKeepingTime(app, 'note.txt', 1)
  expect(await app.json('compile', deadJdk())).toMatchObject({ code: 0, compiledPages: 0, upToDate: false })
  const { ino, mtimeMs } = fs.statSync(app.war)
  expect(await app.json('compile', deadJdk())).toMatchObject({
    code: 0,
    upToDate: true,
    findings: [{ id: 'ignored-attribute' }],
  })
  expect(fs.statSync(app.war)).toMatchObject({ ino, mtimeMs })

  const restored = project({}, { name: 'restored' })
  fs.cpSync(app.dir, restored.dir, { recursive: true })
  expect(
    await restored.json('compile', '--offline', { ...deadJdk(), TCD_CACHE: temporaryFolder('empty') }),
  ).toMatchObject({ code: 0, upToDate: true })
  expect(await app.json('compile', '--strict')).toMatchObject({ code: 1 })
})

test('another JDK or another tcd compiles anew', async () => {
  const app = project(START)
  await app.ok('compile')
  const copy = temporaryFolder('tcd')
  for (const part of ['bin', 'data', 'dist', 'jvm', 'package.json', 'oclif.manifest.json'])
    fs.cpSync(path.join(ROOT, part), path.join(copy, part), { recursive: true })
  fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(copy, 'node_modules'))
  const compile = async (env) =>
    JSON.parse(
      (await launch(process.execPath, [`${copy}/bin/run.js`, 'compile', '--json'], { cwd: app.dir, env }).ended).stdout,
    )
  expect(await compile()).toMatchObject({ upToDate: true })
  fs.appendFileSync(`${copy}/dist/cli/main.js`, '// changed')
  expect(await compile()).toMatchObject({ compiledPages: 4 })
  expect(
    await compile({ ...deadJdk('JAVA_VERSION="21.0.1"'), TCD_CACHE: temporaryFolder('cache'), TCD_OFFLINE: 'true' }),
  ).toMatchObject({ ok: false, exitCode: 2 })
})

test('a damaged cache, WAR or exploded application mends itself', async () => {
  const app = project(START)
  const { sha256 } = await app.json('compile')
  const flipAByte = (file) => {
    const bytes = fs.readFileSync(file)
    bytes[bytes.length >> 1] ^= 1
    fs.writeFileSync(file, bytes)
  }
  const cache = () => filesBelow(app.file('build/.tcd')).map((name) => app.file(`build/.tcd/${name}`))
  const damages = [
    () => cache().forEach(flipAByte),
    () => cache().forEach((file) => fs.truncateSync(file, 10)),
    () => flipAByte(app.war),
    () => flipAByte(`${app.exploded}/note.txt`),
    () => writeFiles(app.exploded, { 'stray.txt': '' }),
  ]
  for (const damage of damages) {
    damage()
    expect(await app.json('compile')).toMatchObject({ sha256, upToDate: false })
  }
  await expectSameAsClean(app)
})

const MANY = Object.fromEntries(Array.from({ length: 60 }, (_, n) => [`p${n}.jsp`, `<%= ${n} %>`]))

const childrenOf = async (pid) => (await launch('pgrep', ['-P', String(pid)]).ended).stdout.split('\n').filter(Boolean)
const isAlive = async (pid) => /^[^Z]/.test((await launch('ps', ['-o', 'stat=', '-p', pid]).ended).stdout)

test.each(['SIGKILL', 'SIGINT'])(
  'a build ended by %s leaves no WAR and no JVM, and the next recovers',
  async (signal) => {
    const app = project({ 'index.jsp': '' })
    await app.ok('compile')
    app.write(MANY)
    const { child, ended } = app.start(['compile'])
    let workers = []
    await expect.poll(async () => (workers = await childrenOf(child.pid)).length, { interval: 10 }).toBe(1)
    child.kill(signal)
    expect((await ended).code).toBe(signal === 'SIGINT' ? 130 : null)
    await expect.poll(() => isAlive(workers[0])).toBe(false)
    expect(fs.existsSync(app.war)).toBe(false)
    await expectSameAsClean(app)
  },
)

test('builds that run at once in one folder take turns', async () => {
  const app = project(MANY)
  const reports = await Promise.all([1, 2, 3].map(() => app.json('compile')))
  expect(reports.map(({ upToDate }) => upToDate).sort()).toEqual([false, true, true])
  await expectSameAsClean(app)
})

test('a disk that takes no more gives a clear error and no WAR', async () => {
  const random = (seed) =>
    Buffer.from(fc.sample(fc.uint8Array({ minLength: 60_000, maxLength: 60_000 }), { seed, numRuns: 1 })[0])
  const app = project({ 'index.jsp': '', ...Object.fromEntries([1, 2, 3, 4, 5].map((n) => [`${n}.png`, random(n)])) })
  await app.ok('compile')
  app.write({ 'index.jsp': 'changed' })
  // A limit on file size fails writes as a full disk does, and needs no mount.
  const { code, output } = await launch(
    'bash',
    ['-c', 'trap "" XFSZ; ulimit -f 200; exec "$@"', '-', process.execPath, BIN, 'compile'],
    { cwd: app.dir },
  ).ended
  expect([code, fs.existsSync(app.war)]).toEqual([2, false])
  expect(output).toMatch(/error: EFBIG.*\n {2}hint: /)
  await expectSameAsClean(app)
})
