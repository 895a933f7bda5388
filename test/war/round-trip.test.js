import fs from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { filesBelow } from '../../src/support/files.js'
import { hashOf } from '../../src/support/hash.js'
import { unzip } from '../../src/formats/unzip.js'
import { writeArchive } from '../../src/formats/zip-writer.js'
import { readTree } from '../../src/webapp/tree.js'
import { javaTool } from '../support/java.js'
import { entriesOf, settingsIn, temporaryFolder, writeFiles } from '../support/project.js'

const word = fc.string({ unit: fc.constantFrom(...'aZ9 %&#+é订😀'), minLength: 1, maxLength: 4 })
const name = fc
  .tuple(fc.array(word, { maxLength: 2 }), word, fc.constantFrom('.txt', '.png'))
  .map(([folders, file, ending]) => [...folders, file + ending].join('/'))
const content = fc
  .oneof(
    fc.uint8Array({ maxLength: 300 }),
    fc.nat(5000).map((length) => new Uint8Array(length)),
  )
  .map((bytes) => Buffer.from(bytes))

async function pack(files, options) {
  const folder = writeFiles(temporaryFolder(), files)
  const tree = await readTree(folder, settingsIn(folder))
  const entries = [...tree.files.values()].map(({ name, path, stats }) => ({ name, path, size: stats.size }))
  const sha256 = await writeArchive(`${folder}.war`, entries, options)
  expect(hashOf(fs.readFileSync(`${folder}.war`))).toBe(sha256)
  return { war: `${folder}.war`, sha256 }
}

test('any files come back out of the WAR, and the order of writing them does not matter', async () => {
  const property = fc.asyncProperty(fc.dictionary(name, content, { maxKeys: 8 }), async (files) => {
    const [one, other] = [await pack(files), await pack(Object.fromEntries(Object.entries(files).reverse()))]
    expect(other.sha256).toBe(one.sha256)
    const out = temporaryFolder()
    await unzip(one.war, out)
    const names = filesBelow(out)
    expect(Object.fromEntries(names.map((each) => [each, fs.readFileSync(`${out}/${each}`)]))).toEqual({ ...files })
  })
  await fc.assert(property, { numRuns: 40 })
})

test('more than 65,535 entries, which need zip64, come back too', async () => {
  const war = `${temporaryFolder()}/many.war`
  await writeArchive(
    war,
    Array.from({ length: 66_000 }, (_, n) => ({ name: `${n}.png`, content: Buffer.from(`${n}`) })),
  )
  const entries = entriesOf(war)
  expect([Object.keys(entries).length, String(entries['65999.png'])]).toEqual([66_000, '65999'])
})

test("Java reads an entry's time to the second in any zone, also of one too large to hold", async () => {
  const files = { 'small.txt': Buffer.alloc(9), 'large.mp4': Buffer.alloc(17 << 20) }
  const { war } = await pack(files, { time: new Date('2024-03-01T10:00:01Z') })
  const listed = javaTool('jar', ['-J-Duser.timezone=Asia/Tokyo', '-J-Duser.language=en', 'tvf', war])
  expect(listed.match(/Mar 01 19:00:01/g)).toHaveLength(2)
})
