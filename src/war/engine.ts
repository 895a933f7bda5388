import zlib from 'node:zlib'
import type { ZipArchive } from 'archiver'

/** The parts of archiver's zip engine (compress-commons) that its own subclasses work with. */
interface Engine {
  _appendBuffer(entry: EngineEntry, source: Buffer, done: (error: null, entry: EngineEntry) => void): void
  _writeLocalFileHeader(entry: EngineEntry): void
  _writeCentralFileHeader(entry: EngineEntry): void
  _afterAppend(entry: EngineEntry): void
  write: (chunk: Buffer | string) => boolean
}

interface EngineEntry {
  getMethod(): number
  setMethod(method: number): void
  setSize(size: number): void
  setCompressedSize(size: number): void
  setCrc(crc: number): void
  getGeneralPurposeBit(): { useDataDescriptor(use: boolean): void }
}

const STORED = 0

/**
 * archiver sets up a zlib stream for each entry, works out checksums in JavaScript and writes headers field by field.
 * For thousands of small files that costs more than compiling a page. This leaves the format to archiver, and has
 * zlib do the checksum and the deflating in one call each.
 */
export function packBuffersAtOnce(archive: ZipArchive): void {
  const { engine } = (archive as unknown as { _module: { engine: Engine } })._module
  engine._appendBuffer = (entry, source, done) => {
    const deflated = entry.getMethod() === STORED ? source : zlib.deflateRawSync(source, { level: 1 })
    const packed = deflated.length < source.length ? deflated : source
    if (packed === source) entry.setMethod(STORED)
    entry.getGeneralPurposeBit().useDataDescriptor(false)
    entry.setSize(source.length)
    entry.setCompressedSize(packed.length)
    entry.setCrc(zlib.crc32(source))
    inOneWrite(engine, () => engine._writeLocalFileHeader(entry))
    engine.write(packed)
    engine._afterAppend(entry)
    done(null, entry)
  }
  const writeDirectoryEntry = engine._writeCentralFileHeader.bind(engine)
  engine._writeCentralFileHeader = (entry) => inOneWrite(engine, () => writeDirectoryEntry(entry))
}

function inOneWrite(engine: Engine, writeFields: () => void): void {
  const { write } = engine
  const fields: Buffer[] = []
  engine.write = (field) => fields.push(typeof field === 'string' ? Buffer.from(field) : field) > 0
  writeFields()
  engine.write = write
  engine.write(Buffer.concat(fields))
}
