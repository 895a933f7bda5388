import { once } from 'node:events'
import fs from 'node:fs'
import { pipeline } from 'node:stream/promises'
import { ZipArchive } from 'archiver'

export type Entry = { name: string } & ({ content: Buffer } | { path: string; size: number } | { folder: true })

// Two-second steps and no time zone, as a zip has them; far enough from 1980 for every reader.
const ENTRY_TIME = new Date(Date.UTC(2000, 0, 1))
const PACKED_ALREADY = /\.(jar|war|zip|gz|tgz|br|xz|bz2|7z|png|jpe?g|gif|webp|avif|woff2?|mp[34]|webm|ogg|pdf|docx|xlsx)$/i
const STREAM_ABOVE = 16 << 20

/**
 * Writes the entries in the order given, one at a time, so that memory stays flat and equal entries give equal bytes.
 * Java's ZipInputStream refuses a stored entry that archiver took from a stream, so what is too large to hold is
 * streamed as deflated, at level 0 if there is nothing to gain.
 */
export async function writeArchive(file: string, entries: AsyncIterable<Entry> | Iterable<Entry>, { compress = true } = {}): Promise<void> {
  const zlib = { level: 1 }
  const archive = new ZipArchive({ zlib })
  const written = pipeline(archive, fs.createWriteStream(file, { highWaterMark: 1 << 20 }))
  const failed = new AbortController()
  written.catch((error: unknown) => failed.abort(error))
  try {
    for await (const entry of entries) {
      const store = !compress || PACKED_ALREADY.test(entry.name)
      const streamed = 'path' in entry && entry.size > STREAM_ABOVE
      zlib.level = store ? 0 : 1
      const source = 'content' in entry ? entry.content : 'folder' in entry ? Buffer.alloc(0) : streamed ? fs.createReadStream(entry.path) : fs.readFileSync(entry.path)
      const appended = once(archive, 'entry', { signal: failed.signal })
      archive.append(source, { name: entry.name, date: ENTRY_TIME, store: store && !streamed })
      await appended
      while (archive.writableNeedDrain) await once(archive, 'drain', { signal: failed.signal })
    }
    await Promise.all([archive.finalize(), written])
  } catch (error) {
    const cause: unknown = failed.signal.aborted ? failed.signal.reason : error
    archive.destroy()
    await written.catch(() => {})
    throw cause
  }
}
