import { pack } from './zip.js'
import type { PackedEntry } from './zip-writer.js'

const [VERSION, UTF_8_NAMES, DEFLATED, FIRST_OF_1980] = [20, 0x800, 8, 0x21]

/** Makes a zip in memory of the given files, stored or deflated as far as they go, with no times. */
export const zipOf = (files: Record<string, Buffer>, compress = true): Buffer =>
  smallZipOf(Object.entries(files).map(([name, content]) => ({ name, packed: pack(content, compress, 9) })))

/**
 * Makes a zip in memory, with no times. archiver would take a tenth of a second for a thousand entries, which a build
 * of one page would have to wait for. Java's ZipInputStream reads it whatever the number of entries.
 */
export function smallZipOf(entries: PackedEntry[]): Buffer {
  const names = entries.map(({ name }) => Buffer.from(name))
  const namesSize = names.reduce((total, name) => total + name.length, 0)
  const contentSize = entries.reduce((total, { packed }) => total + 30 + packed.bytes.length, namesSize)
  const zip = Buffer.alloc(contentSize + 46 * entries.length + namesSize + 22)
  const view = new DataView(zip.buffer, zip.byteOffset)
  let [at, listed] = [0, contentSize]
  entries.forEach(({ packed }, index) => {
    const name = names[index] as Buffer
    const shorts = [VERSION, UTF_8_NAMES, packed.deflated ? DEFLATED : 0, 0, FIRST_OF_1980]
    const longs = [packed.crc, packed.bytes.length, packed.size, name.length]
    view.setUint32(at, 0x04034b50, true)
    shorts.forEach((value, place) => view.setUint16(at + 4 + 2 * place, value, true))
    longs.forEach((value, place) => view.setUint32(at + 14 + 4 * place, value, true))
    zip.set(name, at + 30)
    zip.set(packed.bytes, at + 30 + name.length)

    view.setUint32(listed, 0x02014b50, true)
    view.setUint16(listed + 4, VERSION, true)
    zip.copyWithin(listed + 6, at + 4, at + 30)
    view.setUint32(listed + 42, at, true)
    zip.set(name, listed + 46)
    at += 30 + name.length + packed.bytes.length
    listed += 46 + name.length
  })
  view.setUint32(listed, 0x06054b50, true)
  for (const place of [8, 10]) view.setUint16(listed + place, Math.min(entries.length, 0xffff), true)
  view.setUint32(listed + 12, listed - contentSize, true)
  view.setUint32(listed + 16, contentSize, true)
  return zip
}
