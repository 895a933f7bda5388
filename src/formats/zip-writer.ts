import { createHash } from 'node:crypto'
import fs from 'node:fs'
import { setImmediate as nextTurn } from 'node:timers/promises'
import zlib from 'node:zlib'
import { pack, type Packed } from './zip.js'
import { ZipEngine } from './zip-engine.js'

type Header = { name: string; time?: Date }

export type Entry = Header & ({ content: Buffer } | { path: string; size: number } | { folder: true })

export type PackedEntry = Header & { packed: Packed }

const PACKED_ALREADY =
  /\.(jar|war|zip|gz|tgz|br|xz|bz2|7z|png|jpe?g|gif|webp|avif|woff2?|mp[34]|webm|ogg|pdf|docx|xlsx)$/i
export const STREAM_ABOVE = 16 << 20
const WRITE_SIZE = 64 << 10
const EARLIEST = new Date('1980-02-01T00:00:00Z')

/** Makes a zip in memory, with no times. */
export function zipOf(entries: Iterable<readonly [name: string, packed: Packed]>): Buffer {
  const pieces: Buffer[] = []
  const zip = new ZipEngine((bytes) => pieces.push(bytes))
  for (const [name, packed] of entries) zip.add(name, packed)
  zip.finish()
  return Buffer.concat(pieces)
}

/** The files are stored, or deflated as far as they go. */
export const zipOfFiles = (files: Record<string, Buffer>, compress = true): Buffer =>
  zipOf(Object.entries(files).map(([name, content]) => [name, pack(content, compress, 9)]))

/**
 * Writes the entries in the order given, one at a time, so that memory stays flat and equal entries give equal bytes.
 * Gives the archive's SHA-256.
 */
export async function writeArchive(
  file: string,
  entries: AsyncIterable<Entry | PackedEntry> | Iterable<Entry | PackedEntry>,
  { compress = true, time = EARLIEST }: { compress?: boolean; time?: Date } = {},
): Promise<string> {
  const hash = createHash('sha256')
  const output = fs.openSync(file, 'w')
  const held = Buffer.allocUnsafe(WRITE_SIZE)
  let heldLength = 0
  const write = (bytes: Buffer): void => {
    fs.writeFileSync(output, bytes)
    hash.update(bytes)
  }
  // A header comes field by field, so small pieces are joined.
  const zip = new ZipEngine((bytes) => {
    if (heldLength + bytes.length > WRITE_SIZE) {
      write(held.subarray(0, heldLength))
      heldLength = 0
    }
    if (bytes.length > WRITE_SIZE) return write(bytes)
    held.set(bytes, heldLength)
    heldLength += bytes.length
  })
  try {
    for await (const entry of entries) {
      const { name } = entry
      const date = new Date(Math.max(Number(entry.time ?? time), Number(EARLIEST)))
      const squeeze = compress && !('folder' in entry) && !PACKED_ALREADY.test(name)
      if ('path' in entry && entry.size > STREAM_ABOVE) await zip.addInPieces(name, piecesOf(entry.path, squeeze), date)
      else zip.add(name, 'packed' in entry ? entry.packed : pack(contentOf(entry), squeeze), date)
      // A JVM's output, or Ctrl-C, may be waiting.
      await nextTurn()
    }
    zip.finish()
    write(held.subarray(0, heldLength))
    return hash.digest('hex')
  } finally {
    fs.closeSync(output)
  }
}

function contentOf(entry: Entry): Buffer {
  if ('folder' in entry) return Buffer.alloc(0)
  return 'content' in entry ? entry.content : fs.readFileSync(entry.path)
}

/** Java's ZipInputStream refuses a stored entry whose size follows it, so a large file is deflated, if only at level 0. */
async function* piecesOf(file: string, squeeze: boolean): AsyncGenerator<Packed> {
  const options = { level: squeeze ? 1 : 0, chunkSize: 2 << 20, finishFlush: zlib.constants.Z_SYNC_FLUSH }
  let [size, crc] = [0, 0]
  for await (const piece of fs.createReadStream(file, { highWaterMark: 1 << 20 }) as AsyncIterable<Buffer>) {
    size += piece.length
    crc = zlib.crc32(piece, crc)
    yield { bytes: zlib.deflateRawSync(piece, options), deflated: true, size, crc }
  }
  yield { bytes: zlib.deflateRawSync(''), deflated: true, size, crc }
}
