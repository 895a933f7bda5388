import fs from 'node:fs'
import { Readable } from 'node:stream'
import zlib from 'node:zlib'

/** An entry's content as it stands in an archive. */
export interface Packed {
  bytes: Buffer
  deflated: boolean
  size: number
  crc: number
}

export interface ZipEntry extends Omit<Packed, 'bytes'> {
  name: string
  packedSize: number
  offset: number
}

export class ZipError extends Error {}

const LARGEST_IN_MEMORY = 256 << 20
const ZIP64 = 0xffffffff

/**
 * Reads a zip file by position and synchronously. The checks look into every class of every jar, which the streaming
 * libraries do too slowly and the others only with the whole archive in memory.
 */
export class Zip {
  readonly entries: ZipEntry[]
  readonly #descriptor: number
  readonly #length: number

  constructor(readonly file: string) {
    this.#descriptor = fs.openSync(file, 'r')
    this.#length = fs.fstatSync(this.#descriptor).size
    try {
      this.entries = this.#readDirectory()
    } catch (error) {
      this.close()
      throw error instanceof RangeError ? new ZipError('its list of entries is damaged') : error
    }
  }

  read(entry: ZipEntry): Buffer {
    if (entry.size > LARGEST_IN_MEMORY) throw new ZipError(`${entry.name} is too large to read`)
    const packed = this.readPacked(entry).bytes
    try {
      const options = { maxOutputLength: entry.size + 1, chunkSize: entry.size + 64 }
      const content = entry.deflated ? zlib.inflateRawSync(packed, options) : packed
      if (content.length === entry.size && zlib.crc32(content) === entry.crc) return content
    } catch {
      // Reported below, like a wrong checksum.
    }
    throw new ZipError(`${entry.name} is damaged`)
  }

  readPacked(entry: ZipEntry): Packed {
    const { deflated, size, crc } = entry
    return { bytes: this.#bytes(this.#dataOffset(entry), entry.packedSize), deflated, size, crc }
  }

  readNamed(name: string): Buffer | undefined {
    const entry = this.entries.find((candidate) => candidate.name === name)
    return entry && this.read(entry)
  }

  /** The entry's content in pieces, never more than its declared size. */
  async *stream(entry: ZipEntry): AsyncGenerator<Buffer> {
    const start = this.#dataOffset(entry)
    const packed = fs.createReadStream(this.file, { start, end: start + Math.max(entry.packedSize - 1, 0) })
    const content: Readable = entry.deflated ? packed.pipe(zlib.createInflateRaw()) : packed
    let [size, crc] = [0, 0]
    try {
      for await (const piece of content as AsyncIterable<Buffer>) {
        if ((size += piece.length) > entry.size) break
        crc = zlib.crc32(piece, crc)
        yield piece
      }
    } catch {
      size = -1
    } finally {
      packed.destroy()
    }
    if (size !== entry.size || crc !== entry.crc) throw new ZipError(`${entry.name} is damaged`)
  }

  close(): void {
    fs.closeSync(this.#descriptor)
  }

  #bytes(position: number, length: number): Buffer {
    if (position < 0 || position + length > this.#length || length > LARGEST_IN_MEMORY) {
      throw new ZipError('it is cut short or damaged')
    }
    const bytes = Buffer.allocUnsafe(length)
    fs.readSync(this.#descriptor, bytes, 0, length, position)
    return bytes
  }

  #dataOffset({ offset }: ZipEntry): number {
    const header = this.#bytes(offset, 30)
    return offset + 30 + header.readUInt16LE(26) + header.readUInt16LE(28)
  }

  #readDirectory(): ZipEntry[] {
    const tailStart = Math.max(0, this.#length - 66_000)
    const tail = this.#bytes(tailStart, this.#length - tailStart)
    const end = tail.lastIndexOf('PK\x05\x06')
    if (end < 0) throw new ZipError('it is not a zip archive, or is cut short')
    const end64 = end >= 76 && tail.readUInt32LE(end - 76) === 0x06064b50 ? end - 76 : undefined
    const size = end64 === undefined ? tail.readUInt32LE(end + 12) : Number(tail.readBigUInt64LE(end64 + 40))
    const stated = end64 === undefined ? tail.readUInt32LE(end + 16) : Number(tail.readBigUInt64LE(end64 + 48))
    const start = tailStart + (end64 ?? end) - size
    const directory = this.#bytes(start, size)
    const entries: ZipEntry[] = []
    for (let at = 0; at < size;) {
      if (directory.readUInt32LE(at) !== 0x02014b50) throw new ZipError('its list of entries is damaged')
      const nameEnd = at + 46 + directory.readUInt16LE(at + 28)
      const extraEnd = nameEnd + directory.readUInt16LE(at + 30)
      let wide = nameEnd
      const number = (field: number): number => {
        const value = directory.readUInt32LE(at + field)
        if (value !== ZIP64) return value
        if (wide === nameEnd) wide = zip64Field(directory, nameEnd)
        return Number(directory.readBigUInt64LE((wide += 8) - 8))
      }
      entries.push({
        name: directory.toString('utf8', at + 46, nameEnd),
        size: number(24),
        packedSize: number(20),
        // An executable WAR starts with a shell script, which the stated offsets leave out.
        offset: number(42) + start - stated,
        deflated: directory.readUInt16LE(at + 10) === 8,
        crc: directory.readUInt32LE(at + 16),
      })
      at = extraEnd + directory.readUInt16LE(at + 32)
    }
    return entries
  }
}

function zip64Field(directory: Buffer, extra: number): number {
  while (directory.readUInt16LE(extra) !== 1) extra += 4 + directory.readUInt16LE(extra + 2)
  return extra + 4
}

export function withZip<T>(file: string, use: (zip: Zip) => T): T {
  const zip = new Zip(file)
  try {
    return use(zip)
  } finally {
    zip.close()
  }
}
