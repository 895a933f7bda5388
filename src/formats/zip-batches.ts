import fs from 'node:fs'
import zlib from 'node:zlib'
import { unlessDamaged, type Zip, type ZipEntry } from './zip.js'

/** The contents of several entries, end to end. */
interface Batch {
  entries: ZipEntry[]
  content: Buffer
}

const BATCH_BYTES = 256 << 10
/** A gzip header can skip at most 64 KiB. */
const LARGEST_GAP = 32 << 10
const ROOM_FOR_LAST_HEADER = 1 << 10
const GZIP_WITH_EXTRA = Buffer.from([0x1f, 0x8b, 8, 4, 0, 0, 0, 0, 0, 0])
const [GZIP_HEADER, GZIP_TRAILER] = [GZIP_WITH_EXTRA.length + 2, 8]

/** Inflates many small entries at about zlib's own speed. A damaged one is passed over. */
export function* inflateInBatches(jar: Zip, wanted: ZipEntry[]): Generator<Batch, void, void> {
  const file = fs.openSync(jar.file, 'r')
  try {
    for (const entries of neighbours(wanted)) {
      const content = entries.length > 1 && inflateTogether(file, entries)
      if (content) yield { entries, content }
      else
        for (const entry of entries) {
          const alone = unlessDamaged(() => jar.read(entry))
          if (alone) yield { entries: [entry], content: alone }
        }
    }
  } finally {
    fs.closeSync(file)
  }
}

function neighbours(entries: ZipEntry[]): ZipEntry[][] {
  const groups: ZipEntry[][] = []
  let group: ZipEntry[] = []
  let [size, end] = [Infinity, 0]
  for (const entry of entries) {
    const isNext = entry.offset >= end && entry.offset - end < LARGEST_GAP
    const weight = entry.deflated ? Math.max(entry.size, entry.packedSize) : Infinity
    if (!isNext || size + weight > BATCH_BYTES) {
      groups.push((group = []))
      size = 0
    }
    group.push(entry)
    size += weight
    end = entry.offset + entry.packedSize
  }
  return groups
}

/**
 * A call into zlib costs as much as inflating a small entry. But zlib reads gzip members end to end, so each entry is
 * framed as one, in place: what lies between two entries becomes a trailer, and a header that skips the rest.
 */
function inflateTogether(file: number, entries: ZipEntry[]): Buffer | undefined {
  const [first, last] = [entries[0], entries.at(-1)] as [ZipEntry, ZipEntry]
  const span = Buffer.allocUnsafe(last.offset - first.offset + last.packedSize + ROOM_FOR_LAST_HEADER)
  const view = new DataView(span.buffer, span.byteOffset, span.length)
  try {
    fs.readSync(file, span, 0, span.length, first.offset)
    let [at, total] = [0, 0]
    for (const { offset, packedSize, size, crc } of entries) {
      const header = offset - first.offset
      const data = header + 30 + view.getUint16(header + 26, true) + view.getUint16(header + 28, true)
      span.set(GZIP_WITH_EXTRA, at)
      view.setUint16(at + GZIP_HEADER - 2, data - at - GZIP_HEADER, true)
      view.setUint32(data + packedSize, crc, true)
      view.setUint32(data + packedSize + 4, size, true)
      at = data + packedSize + GZIP_TRAILER
      total += size
    }
    const content = zlib.gunzipSync(span.subarray(0, at), { chunkSize: total + 64, maxOutputLength: total + 1 })
    return content.length === total ? content : undefined
  } catch {
    return undefined
  }
}

/** Copies of the batch's entries in which one of the positions lies. */
export function entriesAt({ entries, content }: Batch, positions: number[]): Buffer[] {
  const found: Buffer[] = []
  const sorted = Uint32Array.from(positions).sort()
  for (let [index, next, start] = [0, 0, 0]; next < sorted.length; index++) {
    const end = start + (entries[index] as ZipEntry).size
    if ((sorted[next] as number) < end) found.push(Buffer.from(content.subarray(start, end)))
    while (next < sorted.length && (sorted[next] as number) < end) next++
    start = end
  }
  return found
}
