import fs from 'node:fs'
import zlib from 'node:zlib'
import { expect, test } from 'vitest'
import { Zip } from '../../src/formats/zip.js'
import { javaTool, zipOf } from '../support/java.js'
import { temporaryFolder, writeFiles } from '../support/project.js'

test('an archive in memory gives its entries, unpacked or as they stand', async () => {
  const text = 'all work '.repeat(100)
  const zip = new Zip('a.jar', await zipOf({ 'é.txt': text }))
  const [entry] = zip.entries
  expect(String(zip.readNamed('é.txt'))).toBe(text)
  expect(zip.readPacked(entry)).toMatchObject({ deflated: true, size: text.length, crc: zlib.crc32(text) })
  expect(String(zlib.inflateRawSync(zip.readPacked(entry).bytes))).toBe(text)
  for await (const piece of zip.stream(entry)) expect(String(piece)).toBe(text)
})

test("an entry's time is its extended timestamp, or else its plain time as UTC", () => {
  const folder = writeFiles(temporaryFolder(), { plain: '', extended: '' })
  fs.utimesSync(`${folder}/plain`, 0, new Date('2021-03-04T05:06:08Z'))
  // Java adds the extended field for a time that the plain one cannot hold.
  fs.utimesSync(`${folder}/extended`, 0, new Date('1975-01-02T03:04:05Z'))
  javaTool('jar', ['-J-Duser.timezone=GMT+2', 'cfM', 'a.jar', 'plain', 'extended'], { cwd: folder })
  const zip = new Zip('a.jar', fs.readFileSync(`${folder}/a.jar`))
  expect(zip.entries.map((entry) => zip.timeOf(entry).toISOString())).toEqual([
    '2021-03-04T07:06:08.000Z',
    '1975-01-02T03:04:05.000Z',
  ])
})
