import zlib from 'node:zlib'
import type { ZipArchive } from 'archiver'
import type { Packed } from '../support/zip.js'

/** The parts of archiver's zip engine (compress-commons) that its own subclasses work with. */
interface Engine {
  offset: number
  _appendBuffer(entry: EngineEntry, source: Buffer, done: (error: null, entry: EngineEntry) => void): void
  _writeLocalFileHeader(entry: EngineEntry): void
  _afterAppend(entry: EngineEntry): void
  write(chunk: Buffer | string): boolean
  end(): void
}

interface EngineEntry {
  setMethod(method: number): void
  setSize(size: number): void
  setCompressedSize(size: number): void
  setCrc(crc: number): void
  getGeneralPurposeBit(): { useDataDescriptor(use: boolean): void }
}

const [STORED, DEFLATED] = [0, 8]
const WRITE_SIZE = 64 << 10

export function pack(content: Buffer, compress: boolean): Packed {
  const squeezed = compress ? zlib.deflateRawSync(content, { level: 1 }) : content
  const deflated = squeezed.length < content.length
  return { bytes: deflated ? squeezed : content, deflated, size: content.length, crc: zlib.crc32(content) }
}

/**
 * archiver sets up a zlib stream for each entry, works out checksums in JavaScript and sends headers down its streams
 * field by field. For thousands of small files that costs more than compiling them. This leaves the format to
 * archiver, and gives a function that appends an entry that is packed already.
 */
export function packedAppender(archive: ZipArchive): (packed: Packed, data: { name: string; date: Date }) => void {
  const { engine } = (archive as unknown as { _module: { engine: Engine } })._module
  const waiting: Packed[] = []
  joinSmallWrites(engine)
  engine._appendBuffer = (entry, bytes, done) => {
    const { deflated, size, crc } = waiting.shift() as Packed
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
  return (packed, data) => {
    waiting.push(packed)
    archive.append(packed.bytes, data)
  }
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
