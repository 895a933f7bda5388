import { Readable } from 'node:stream'
import type { ZipArchive } from 'archiver'
import type { Packed } from './zip.js'

/** These are the members of archiver's zip engine (compress-commons) that its own subclasses use. */
interface Engine {
  offset: number
  _appendBuffer(entry: EngineEntry, source: Buffer, done: (error: null, entry: EngineEntry) => void): void
  _writeLocalFileHeader(entry: EngineEntry): void
  _afterAppend(entry: EngineEntry): void
  write(chunk: Buffer | string): boolean
  end(): void
}

interface EngineEntry {
  name: string
  setMethod(method: number): void
  setSize(size: number): void
  setCompressedSize(size: number): void
  setCrc(crc: number): void
  setExtra(fields: Buffer): void
  getGeneralPurposeBit(): { useDataDescriptor(use: boolean): void }
}

const [STORED, DEFLATED] = [0, 8]
const WRITE_SIZE = 64 << 10

/**
 * archiver sets up a zlib stream for each entry, works out checksums in JavaScript and sends headers down its streams
 * field by field. For thousands of small files that costs more than compiling them. This leaves the format to
 * archiver, and gives a function that appends one entry at a time, from a stream or packed already.
 */
export function appenderTo(archive: ZipArchive): (name: string, date: Date, content: Packed | Readable) => void {
  const { engine } = (archive as unknown as { _module: { engine: Engine } })._module
  const writeHeader = engine._writeLocalFileHeader.bind(engine)
  let current: { name: string; date: Date; content: Packed | Readable }
  joinSmallWrites(engine)
  engine._writeLocalFileHeader = (entry) => {
    entry.name = current.name
    entry.setExtra(extendedTimestamp(current.date))
    writeHeader(entry)
  }
  engine._appendBuffer = (entry, bytes, done) => {
    const { deflated, size, crc } = current.content as Packed
    entry.setMethod(deflated ? DEFLATED : STORED)
    entry.getGeneralPurposeBit().useDataDescriptor(false)
    entry.setSize(size)
    entry.setCompressedSize(bytes.length)
    entry.setCrc(crc)
    engine._writeLocalFileHeader(entry)
    engine.write(bytes)
    engine._afterAppend(entry)
    done(null, entry)
  }
  return (name, date, content) => {
    current = { name, date, content }
    // archiver would take the start of 12:30.txt for a drive, and drop it. The header gets the real name.
    archive.append(content instanceof Readable ? content : content.bytes, { name: name.replaceAll(':', '_'), date })
  }
}

/** A zip's plain time has no zone, so that a server would read it as its own. Java prefers this field. */
function extendedTimestamp(date: Date): Buffer {
  const field = Buffer.from([0x55, 0x54, 5, 0, 1, 0, 0, 0, 0])
  field.writeInt32LE(Math.min(Math.floor(date.getTime() / 1000), 2 ** 31 - 1), 5)
  return field
}

function joinSmallWrites(engine: Engine): void {
  const [write, end] = [engine.write.bind(engine), engine.end.bind(engine)]
  const held = Buffer.allocUnsafe(WRITE_SIZE)
  let length = 0
  const flush = (): void => {
    // The engine counts them again as it writes them.
    engine.offset -= length
    if (length > 0) write(Buffer.from(held.subarray(0, length)))
    length = 0
  }
  engine.write = (chunk) => {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk
    if (length + bytes.length > WRITE_SIZE) flush()
    if (bytes.length > WRITE_SIZE) return write(bytes)
    held.set(bytes, length)
    length += bytes.length
    engine.offset += bytes.length
    return true
  }
  engine.end = () => {
    flush()
    end()
  }
}
