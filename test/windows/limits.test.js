import fs from 'node:fs'
import { expect, test } from 'vitest'
import { warOf } from '../unit/assembly/build.js'
import { entriesOf, writeFiles } from '../support/project.js'
import { holdOpen, packed, unpacking, windowsProject } from './support.js'

const eachWithItsName = (names) => Object.fromEntries(names.map((name) => [name, name]))
const sourceOf = (name) => ({ [`WEB-INF/classes/${name}.java`]: `class ${name} {}` })

function projectOfWar(files, options) {
  const app = windowsProject({}, { webapp: 'in.war', ...options })
  writeFiles(app.dir, { 'in.war': warOf(files) })
  return app
}

test.each([
  ['"Logo.png" and "logo.png"', eachWithItsName(['Logo.png', 'logo.png'])],
  ['"Img/" and "img/"', eachWithItsName(['Img/a.txt', 'img/b.txt'])],
  ['"12:30.txt"', { '12:30.txt': '' }],
  ['"aux.jsp"', { 'aux.jsp': '' }],
  ['"dot."', { 'dot.': '' }],
  ['"WEB-INF/classes/why?.txt"', { ...sourceOf('Shop'), 'WEB-INF/classes/why?.txt': '' }],
  ['"WEB-INF/classes/Aux.java"', sourceOf('Aux')],
  ['"WEB-INF/classes/ID.java" and "WEB-INF/classes/Id.java"', { ...sourceOf('ID'), ...sourceOf('Id') }],
  ['"Shop$ID.class" and "Shop$Id.class"', { 'WEB-INF/classes/Shop.java': 'class Shop { class ID {} class Id {} }' }],
])('a build of a given WAR refuses %s', async (named, files) => {
  const app = projectOfWar(files)
  const { error } = await app.json('compile')
  expect(error).toMatchObject({ code: 'unwritable-name', message: expect.stringContaining(named) })
  expect(fs.existsSync(app.war)).toBe(false)
})

test('--war deploys names that differ only in case whole to a server that does not unpack them', async () => {
  const files = eachWithItsName(['Logo.png', 'logo.png', 'Img/a.txt', 'img/a.txt'])
  const app = projectOfWar(files, { server: packed })
  expect((await app.ok('deploy', '--war', 'in.war')).output).toContain('"Logo.png" and "logo.png" differ only in case')
  for (const name of Object.keys(files)) expect(await app.get(`/${name}`)).toEqual({ status: 200, body: name })
})

test("--war shows the server's own refusal of a name that Windows forbids", async () => {
  const { code, output } = await projectOfWar({ '12:30.txt': '' }, { server: packed }).run('deploy', '--war', 'in.war')
  expect([code, output]).toEqual([3, expect.stringMatching(/did not start.*Illegal char.*12:30\.txt/)])
})

test('a class path that no command line could hold compiles sources and pages', async () => {
  const jars = Array.from({ length: 400 }, (_, index) => `${'library-'.repeat(12)}${index}.jar`)
  expect(jars.join(';').length).toBeGreaterThan(32_767)
  const jarsIn = (folder) => Object.fromEntries(jars.map((name) => [`${folder}/${name}`, warOf({ [name]: '' })]))
  const app = windowsProject(
    { ...sourceOf('Shop'), 'index.jsp': '${1 + 1}', ...jarsIn('WEB-INF/lib') },
    { classpath: 'provided' },
  )
  writeFiles(app.dir, jarsIn('provided'))
  await app.ok('compile')
  expect(Object.keys(entriesOf(app.war))).toEqual(
    expect.arrayContaining(['WEB-INF/classes/Shop.class', 'META-INF/tcd/pages.zip']),
  )
})

test('sources, pages and static files whose paths pass 260 characters are built and deployed', async () => {
  const parts = Array.from('abcdef', (letter) => letter.repeat(50))
  const [folder, javaPackage] = [parts.join('/'), parts.join('.')]
  const source = `package ${javaPackage}; public class Deep { public static String get() { return "deep"; } }`
  const app = windowsProject(
    {
      [`WEB-INF/classes/${folder}/Deep.java`]: source,
      [`${folder}/page.jsp`]: `<%= ${javaPackage}.Deep.get() %>`,
      [`${folder}/file.txt`]: 'text',
    },
    { server: unpacking },
  )
  await app.ok('deploy')
  expect((await app.get(`/${folder}/page.jsp`)).body).toBe('deep')
  expect((await app.get(`/${folder}/file.txt`)).body).toBe('text')
})

test.each([
  ['the WAR', (app) => app.war],
  ['a file in the exploded folder', (app) => `${app.exploded}/page.txt`],
])('while %s is open a build fails and names it, and the next one is whole', async (_, fileOf) => {
  const app = windowsProject({ 'page.txt': 'one' }, { precompile: false })
  await app.ok('compile')
  const release = await holdOpen(fileOf(app))
  app.write({ 'page.txt': 'two' })
  expect((await app.json('compile')).error).toMatchObject({
    code: 'file-system',
    message: expect.stringContaining(fileOf(app).split('/').at(-1)),
    hint: expect.stringContaining('open'),
  })
  await release()
  await app.ok('compile')
  expect(String(entriesOf(app.war)['page.txt'])).toBe('two')
  expect(fs.readFileSync(`${app.exploded}/page.txt`, 'utf8')).toBe('two')
})

test('while the history is open a deploy says so, and the history stays whole', async () => {
  const app = windowsProject({ 'index.html': 'one' }, { server: unpacking, precompile: false })
  await app.ok('deploy')
  const name = fs.readdirSync(app.file('.tcd'), { recursive: true }).find((each) => each.endsWith('releases.json'))
  const history = app.file(`.tcd/${name}`)
  const before = fs.readFileSync(history, 'utf8')
  await holdOpen(history)
  app.write({ 'index.html': 'two' })
  const { code, output } = await app.run('deploy')
  expect(output).toMatch(/history was not updated.*releases\.json/)
  expect([code, (await app.get('/')).body]).toEqual([0, 'two'])
  expect(fs.readFileSync(history, 'utf8')).toBe(before)
})
