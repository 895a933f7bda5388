import { ZipArchive } from 'archiver'
import type { Packed } from './zip.js'

/** These are the members of archiver's zip engine (compress-commons) that its own subclasses use. */
interface Engine {
  offset: number
  entry(source: Buffer, data: { name: string; date: Date; mode: number }): void
  _appendBuffer(entry: EngineEntry): void
  _writeLocalFileHeader(entry: EngineEntry): void
  _afterAppend(entry: EngineEntry): void
  write(chunk: Buffer | string): void
  finish(): void
  end(): void
}

interface EngineEntry {
  name: string
  method: number
  size: number
  csize: number
  crc: number
  extra?: Buffer
  gpb: { useDataDescriptor(use: boolean): void }
}

const [STORED, DEFLATED] = [0, 8]
const NO_TIME = new Date(0)
const NOTHING = Buffer.alloc(0)

/**
 * archiver queues each entry, sets up a zlib stream for it and works out its checksum in JavaScript. For thousands of
 * small files that costs more than compiling them. This leaves it the format, and takes its bytes at once.
 */
export class ZipEngine {
  readonly #engine = (new ZipArchive() as unknown as { _module: { engine: Engine } })._module.engine
  #current!: EngineEntry

  constructor(output: (bytes: Buffer) => void) {
    const engine = this.#engine
    engine._appendBuffer = (entry) => (this.#current = entry)
    engine.end = () => {}
    engine.write = (chunk) => {
      const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk
      engine.offset += bytes.length
      output(bytes)
    }
  }

  add(name: string, { bytes, deflated, size, crc }: Packed, time?: Date): void {
    const entry = this.#begin(name, time)
    Object.assign(entry, { method: deflated ? DEFLATED : STORED, size, csize: bytes.length, crc })
    entry.gpb.useDataDescriptor(false)
    this.#engine._writeLocalFileHeader(entry)
    this.#engine.write(bytes)
    this.#engine._afterAppend(entry)
  }

  /** The pieces are the parts of one deflated stream, each with the size and checksum of the content so far. */
  async addInPieces(name: string, pieces: AsyncIterable<Packed>, time: Date): Promise<void> {
    const entry = this.#begin(name, time)
    this.#engine._writeLocalFileHeader(entry)
    for await (const { bytes, size, crc } of pieces) {
      this.#engine.write(bytes)
      Object.assign(entry, { size, csize: entry.csize + bytes.length, crc })
    }
    this.#engine._afterAppend(entry)
  }

  finish(): void {
    this.#engine.finish()
  }

  #begin(name: string, time?: Date): EngineEntry {
    const mode = name.endsWith('/') ? 0o755 : 0o644
    // archiver would take the start of 12:30.txt for a drive, and drop it. The header gets the real name.
    this.#engine.entry(NOTHING, { name: name.replaceAll(':', '_'), date: time ?? NO_TIME, mode })
    return Object.assign(this.#current, { name }, time && { extra: extendedTimestamp(time) })
  }
}

/** A zip's plain time has no zone, so that a server would read it as its own. Java prefers this field. */
function extendedTimestamp(date: Date): Buffer {
  const field = Buffer.from([0x55, 0x54, 5, 0, 1, 0, 0, 0, 0])
  field.writeInt32LE(Math.min(Math.floor(date.getTime() / 1000), 2 ** 31 - 1), 5)
  return field
}
