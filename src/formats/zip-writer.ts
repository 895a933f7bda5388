import { createHash, type Hash } from 'node:crypto'
import fs from 'node:fs'
import { Writable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { ZipArchive } from 'archiver'
import { pack, type Packed } from './zip.js'
import { appenderTo } from './zip-engine.js'

type Header = { name: string; time?: Date }

export type Entry = Header & ({ content: Buffer } | { path: string; size: number } | { folder: true })

export type PackedEntry = Header & { packed: Packed }

const PACKED_ALREADY =
  /\.(jar|war|zip|gz|tgz|br|xz|bz2|7z|png|jpe?g|gif|webp|avif|woff2?|mp[34]|webm|ogg|pdf|docx|xlsx)$/i
export const STREAM_ABOVE = 16 << 20
const EARLIEST = new Date('1980-02-01T00:00:00Z')

/**
 * Writes the entries in the order given, one at a time, so that memory stays flat and equal entries give equal bytes.
 * Java's ZipInputStream refuses a stored entry that archiver took from a stream, so what is too large to hold is
 * streamed as deflated, at level 0 if there is nothing to gain. Gives the archive's SHA-256.
 */
export async function writeArchive(
  file: string,
  entries: AsyncIterable<Entry | PackedEntry> | Iterable<Entry | PackedEntry>,
  { compress = true, time = EARLIEST }: { compress?: boolean; time?: Date } = {},
): Promise<string> {
  const zlib = { level: 1, chunkSize: 1 << 20 }
  const archive = new ZipArchive({ zlib })
  const appendAs = appenderTo(archive)
  const append = (entry: Entry | PackedEntry): void => {
    const { name } = entry
    const date = new Date(Math.max(Number(entry.time ?? time), Number(EARLIEST)))
    const squeeze = compress && !('folder' in entry) && !PACKED_ALREADY.test(name)
    if ('path' in entry && entry.size > STREAM_ABOVE) {
      zlib.level = squeeze ? 1 : 0
      appendAs(name, date, fs.createReadStream(entry.path, { highWaterMark: 1 << 20 }))
    } else appendAs(name, date, 'packed' in entry ? entry.packed : pack(contentOf(entry), squeeze))
  }
  const hash = createHash('sha256')
  const output = fs.openSync(file, 'w')
  let appended: { resolve: () => void; reject: (error: unknown) => void } | undefined
  const written = pipeline(archive, sinkInto(output, hash))
  written.catch((error: unknown) => appended?.reject(error))
  archive.on('entry', () => appended?.resolve())
  try {
    for await (const entry of entries) {
      if (archive.destroyed) await written
      await new Promise<void>((resolve, reject) => {
        appended = { resolve, reject }
        append(entry)
      })
    }
    await Promise.all([archive.finalize(), written])
    return hash.digest('hex')
  } finally {
    archive.destroy()
    fs.closeSync(output)
  }
}

function contentOf(entry: Entry): Buffer {
  if ('folder' in entry) return Buffer.alloc(0)
  return 'content' in entry ? entry.content : fs.readFileSync(entry.path)
}

/** Writing at once keeps no more than one entry in memory, and spares thousands of trips to the thread pool. */
function sinkInto(output: number, hash: Hash): Writable {
  return new Writable({
    write(chunk: Buffer, _, done): void {
      try {
        fs.writeFileSync(output, chunk)
      } catch (error) {
        return done(error as Error)
      }
      hash.update(chunk)
      done()
    },
  })
}
