import fs from 'node:fs'
import { expect, test } from 'vitest'
import { filesBelow } from '../../../src/support/files.js'
import { writeFiles } from '../../support/project.js'
import { projectOf, warOf } from './build.js'

const MANIFEST = 'META-INF/MANIFEST.MF'
const RECORD = 'META-INF/tcd.properties'
const INITIALIZERS = 'WEB-INF/classes/META-INF/services/jakarta.servlet.ServletContainerInitializer'

test('the manifest comes first, each folder before its files, and the record last', async () => {
  const { names } = await projectOf({ 'web/z.html': '', 'web/css/a.css': '' }).build()
  expect(names).toEqual(['META-INF/', MANIFEST, 'css/', 'css/a.css', 'z.html', RECORD])
})

test('secrets, version control and excluded files stay out', async () => {
  const left = ['.env', 'deployer.properties', '.git/config', 'a.html~', 'drafts/b.html']
  const files = Object.fromEntries(['a.html', ...left].map((name) => [`web/${name}`, '']))
  const built = await projectOf(files, { exclude: 'drafts/**' }).build()
  expect(Object.keys(built.files)).toEqual([MANIFEST, 'a.html', RECORD])
})

test("an overlay's file replaces that of a given WAR", async () => {
  const files = { 'in.war': warOf({ 'a.txt': 'old', 'b.txt': 'kept' }), 'prod/a.txt': 'new' }
  const built = await projectOf(files, { webapp: 'in.war', overlay: 'prod' }).build()
  expect(built.files).toMatchObject({ 'a.txt': 'new', 'b.txt': 'kept' })
})

test("the witness is listed before the application's initializers, and goes when its WAR is built without", async () => {
  const app = projectOf({ [`web/${INITIALIZERS}`]: 'shop.Start' })
  const first = await app.build({ witness: 'true' })
  expect(first.files[INITIALIZERS]).toBe('tcd.witness.Witness\nshop.Start\n')
  expect(first.names).toContain('WEB-INF/classes/tcd/witness/Witness.class')

  fs.copyFileSync(`${app.exploded}.war`, `${app.folder}/in.war`)
  const second = await app.build({ webapp: 'in.war' })
  expect(Object.keys(second.files)).toEqual([MANIFEST, INITIALIZERS, RECORD])
  expect(second.files[INITIALIZERS]).toBe('shop.Start')
})

test('a signature is removed with its digests, and a finding says so', async () => {
  const manifest = 'Manifest-Version: 1.0\r\n\r\nName: a.txt\r\nSHA-256-Digest: x\r\n\r\n'
  const war = warOf({ [MANIFEST]: manifest, 'META-INF/A.SF': '', 'META-INF/A.RSA': '', 'a.txt': '' })
  const { files, findings } = await projectOf({ 'in.war': war }, { webapp: 'in.war' }).build()
  expect(Object.keys(files)).toEqual([MANIFEST, 'a.txt', RECORD])
  expect(files[MANIFEST]).toBe('Manifest-Version: 1.0\r\n\r\n')
  expect(findings).toMatchObject([{ id: 'signature-removed' }])
})

test('the WAR and the exploded folder follow an edit, a deletion and damage to the folder', async () => {
  const app = projectOf({ 'web/a.txt': 'one', 'web/b.txt': '' })
  await app.build()
  expect((await app.build()).upToDate).toBe(true)

  writeFiles(app.folder, { 'web/a.txt': 'two' })
  fs.rmSync(`${app.folder}/web/b.txt`)
  const { files } = await app.build()
  expect([files['a.txt'], files['b.txt']]).toEqual(['two', undefined])

  writeFiles(app.exploded, { 'a.txt': 'bad', 'stray.txt': '' })
  expect(await app.build()).toMatchObject({ upToDate: false, files })
  expect(filesBelow(app.exploded)).toEqual([MANIFEST, RECORD, 'a.txt'])
})
