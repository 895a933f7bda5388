import fs from 'node:fs'
import path from 'node:path'
import zlib from 'node:zlib'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { writeArchive, zipOfFiles } from '../../../src/formats/zip-writer.js'
import { withZip } from '../../../src/formats/zip.js'
import { firstNeedingRestart } from '../../../src/helper/hot-files.js'
import { recipeFor } from '../../../src/helper/recipe.js'
import { temporaryFolder } from '../../support/project.js'

const longs = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer)

const entriesIn = (war) =>
  withZip(war, (zip) =>
    zip.entries.map((entry) => ({
      name: Buffer.from(entry.name),
      sums: longs(entry.crc, entry.packedSize, entry.size),
      data: zip.readPacked(entry).bytes,
    })),
  )

/** Does with a recipe what the helper does. The end-to-end tests hold the two together. */
function follow({ steps, sent }, old, war) {
  const [pieces, marks] = [[], []]
  let [at, entry, mark, origin, range] = [0, 0, 0, 0, 0]
  const take = (length) => steps.subarray(at, (at += length))
  const written = () => pieces.reduce((total, { length }) => total + length, 0)
  const actions = {
    1: () => pieces.push(take(take(2).readUInt16BE())),
    2: () => pieces.push(war.subarray(sent[range].start, sent[range++].start + Number(take(8).readBigInt64BE()))),
    3: () => (entry += take(4).readInt32BE()),
    4: () => pieces.push(old[entry].name),
    5: () => pieces.push(old[entry].sums),
    6: () => pieces.push(old[entry].data),
    7: () => marks.push(written()),
    8: () => pieces.push(longs(marks[(mark += take(4).readInt32BE())] - origin)),
    9: () => (origin = Number(take(8).readBigInt64BE())),
  }
  while (at < steps.length) actions[take(1)[0]]()
  return Buffer.concat(pieces)
}

test('a recipe gives the new WAR byte for byte, and sends no content that the old one has', async () => {
  const folder = temporaryFolder()
  const content = fc.constantFrom('', 'a', 'b'.repeat(9000), 'PK\x05\x06').map((text) => Buffer.from(text))
  const files = fc.dictionary(fc.constantFrom('a.jsp', 'b/ü.css', 'c.png', 'broken.jar'), content)
  const war = fc.record({
    files,
    inner: files,
    script: fc.constantFrom('', '#!/bin/sh\n', '#'.repeat(5000)),
    day: fc.nat(900),
  })
  const write = async (name, { files, inner, script, day }) => {
    const file = path.join(folder, name)
    const entries = Object.entries({ ...files, 'lib/inner.jar': zipOfFiles(inner) }).map(([name, content]) => ({
      name,
      content,
    }))
    await writeArchive(file, entries, { time: new Date(Date.UTC(2020, 0, day)) })
    fs.writeFileSync(file, Buffer.concat([Buffer.from(script), fs.readFileSync(file)]))
    return file
  }
  await fc.assert(
    fc.asyncProperty(war, war, async (before, after) => {
      const old = entriesIn(await write('old.war', before))
      const listing = Buffer.concat(old.flatMap(({ name, sums }) => [sums.subarray(0, 8), longs(zlib.crc32(name))]))
      const file = await write('new.war', after)
      expect(follow(recipeFor(file, listing), old, fs.readFileSync(file))).toEqual(fs.readFileSync(file))
      const sameButForTimes = await write('same.war', { ...before, day: before.day + 1, script: '' })
      expect(recipeFor(sameButForTimes, listing).sent).toEqual([])
    }),
    { numRuns: 40 },
  )
})

test.each([
  [
    true,
    ['index.jsp', 'css/site.css', 'data/feed.xml', 'WEB-INF/views/a.jspx', 'WEB-INF/tags/a.tag', 'WEB-INF/head.inc'],
  ],
  [true, ['META-INF/tcd.properties', 'META-INF/tcd/pages.zip']],
  [
    false,
    ['WEB-INF/web.xml', 'WEB-INF/included.xml', 'WEB-INF/notes.txt', 'web-inf/notes.txt', 'META-INF/context.xml'],
  ],
  [
    false,
    ['WEB-INF/classes/A.class', 'WEB-INF/classes/mail.jsp', 'WEB-INF/lib/a.jar', 'WEB-INF/tags/implicit.tld', 'a.tld'],
  ],
])('it is %s that these can change with no restart: %s', (isHot, names) => {
  const includes = new Set(['WEB-INF/head.inc', 'WEB-INF/included.xml'])
  expect(names.filter((name) => firstNeedingRestart([name], includes))).toEqual(isHot ? [] : names)
})
