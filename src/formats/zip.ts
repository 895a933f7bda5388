import fs from 'node:fs'
import { Readable } from 'node:stream'
import zlib from 'node:zlib'
import { attempt, TcdError } from '../support/errors.js'

/** This is an entry's content as it stands in an archive, deflated or not. */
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
  index: number
}

export function pack(content: Buffer, compress: boolean, level = 1): Packed {
  const squeezed = compress ? zlib.deflateRawSync(content, { level }) : content
  const deflated = squeezed.length < content.length
  return { bytes: deflated ? squeezed : content, deflated, size: content.length, crc: zlib.crc32(content) }
}

export class ZipError extends TcdError {
  constructor(
    file: string,
    readonly reason = 'its list of entries is damaged',
  ) {
    super('archive-damaged', `cannot read ${file}: ${reason}`, 'build or download it again')
  }
}

const LARGEST_IN_MEMORY = 256 << 20
const ZIP64 = 0xffffffff
const [WIDE_FIELD, TIME_FIELD] = [1, 0x5455]
const NOT_ASCII = /[\x80-\xff]/

/**
 * Reads a zip file by position and synchronously. The checks look into many jars of thousands of entries, which the
 * streaming libraries do too slowly and the others only with the whole archive in memory.
 */
export class Zip {
  /** The names are far cheaper to get than `entries`, and are in the same order. */
  readonly names: string[] = []
  /** The archive's size in bytes. */
  readonly length: number
  /** The position of the central directory in the file. */
  directoryStart = 0
  #descriptor?: number
  /** Where each name's record is in the directory. */
  readonly #records: number[] = []
  #directory = new DataView<ArrayBufferLike>(new ArrayBuffer(0))
  /** An executable WAR starts with a shell script, which the stated offsets leave out. */
  #preamble = 0
  #entries?: ZipEntry[]

  /** With `content`, the archive is read from memory, and `file` only names it. */
  constructor(
    readonly file: string,
    private readonly content?: Buffer,
  ) {
    this.length = content?.length ?? fs.fstatSync((this.#descriptor = fs.openSync(file, 'r'))).size
    try {
      this.#readDirectory()
    } catch (error) {
      this.close()
      throw error instanceof RangeError ? new ZipError(this.file) : error
    }
  }

  get entries(): ZipEntry[] {
    return (this.#entries ??= this.names.map((_, index) => this.entryAt(index)))
  }

  entryAt(index: number): ZipEntry {
    const [directory, at] = [this.#directory, this.#records[index] as number]
    const entry = {
      index,
      name: this.names[index] as string,
      size: directory.getUint32(at + 24, true),
      packedSize: directory.getUint32(at + 20, true),
      offset: directory.getUint32(at + 42, true),
      deflated: directory.getUint16(at + 10, true) === 8,
      crc: directory.getUint32(at + 16, true),
    }
    if (entry.size === ZIP64 || entry.packedSize === ZIP64 || entry.offset === ZIP64) this.#widen(entry, at)
    entry.offset += this.#preamble
    return entry
  }

  /** Java prefers the extended timestamp. Without one, the plain time is read as UTC, since it has no zone. */
  timeOf({ index }: Pick<ZipEntry, 'index'>): Date {
    const [directory, record] = [this.#directory, this.#records[index] as number]
    const field = extraField(directory, record, TIME_FIELD)
    if (field && field.byteLength >= 5 && field.getUint8(0) & 1) return new Date(field.getInt32(1, true) * 1000)
    const [time, day] = [directory.getUint16(record + 12, true), this.dayAt(index)]
    const date = Date.UTC(1980 + (day >> 9), ((day >> 5) & 15) - 1, day & 31)
    return new Date(date + (((time >> 11) * 60 + ((time >> 5) & 63)) * 60 + (time & 31) * 2) * 1000)
  }

  /** Gives the entry's date in the MS-DOS format that the archive holds. */
  dayAt(index: number): number {
    return this.#directory.getUint16((this.#records[index] as number) + 14, true)
  }

  read(entry: ZipEntry): Buffer {
    if (entry.size > LARGEST_IN_MEMORY) throw new ZipError(this.file, `${entry.name} is too large to read`)
    const packed = this.readPacked(entry).bytes
    const options = { maxOutputLength: entry.size + 1, chunkSize: entry.size + 64 }
    const content = entry.deflated ? attempt(() => zlib.inflateRawSync(packed, options)) : packed
    if (content?.length === entry.size && zlib.crc32(content) === entry.crc) return content
    throw new ZipError(this.file, `${entry.name} is damaged`)
  }

  readPacked(entry: ZipEntry): Packed {
    const { deflated, size, crc } = entry
    return { bytes: this.bytesAt(this.dataOffset(entry), entry.packedSize), deflated, size, crc }
  }

  readNamed(name: string): Buffer | undefined {
    const index = this.names.indexOf(name)
    return index < 0 ? undefined : this.read(this.entryAt(index))
  }

  /** Gives the entry's content in pieces, and never more than its declared size. */
  async *stream(entry: ZipEntry): AsyncGenerator<Buffer> {
    const start = this.dataOffset(entry)
    const packed = this.content
      ? Readable.from([this.content.subarray(start, start + entry.packedSize)])
      : fs.createReadStream(this.file, { start, end: start + Math.max(entry.packedSize - 1, 0) })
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
    if (size !== entry.size || crc !== entry.crc) throw new ZipError(this.file, `${entry.name} is damaged`)
  }

  /** A later read opens the file again, and keeps the directory. */
  close(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor)
    this.#descriptor = undefined
  }

  bytesAt(position: number, length: number): Buffer {
    if (position < 0 || position + length > this.length || length > LARGEST_IN_MEMORY) {
      throw new ZipError(this.file, 'it is cut short or damaged')
    }
    if (this.content) return this.content.subarray(position, position + length)
    const bytes = Buffer.allocUnsafe(length)
    fs.readSync((this.#descriptor ??= fs.openSync(this.file, 'r')), bytes, 0, length, position)
    return bytes
  }

  /** Gives the position of the entry's packed bytes in the file, after its local header. */
  dataOffset({ offset }: ZipEntry): number {
    const header = this.bytesAt(offset, 30)
    return offset + 30 + header.readUInt16LE(26) + header.readUInt16LE(28)
  }

  /** Tells where the entry's record of the central directory stands in the file. */
  recordOf({ index }: Pick<ZipEntry, 'index'>): { position: number; length: number } {
    const start = this.#records[index] as number
    const end = this.#records[index + 1] ?? this.#directory.byteLength
    return { position: this.directoryStart + start, length: end - start }
  }

  /** Takes the numbers that do not fit in 32 bits from the record's extra field. */
  #widen(entry: ZipEntry, record: number): void {
    const field = extraField(this.#directory, record, WIDE_FIELD)
    const wide = (['size', 'packedSize', 'offset'] as const).filter((number) => entry[number] === ZIP64)
    if (!field || field.byteLength < wide.length * 8) throw new ZipError(this.file)
    wide.forEach((number, place) => (entry[number] = Number(field.getBigUint64(place * 8, true))))
  }

  #readDirectory(): void {
    const tailStart = Math.max(0, this.length - 66_000)
    const tail = this.bytesAt(tailStart, this.length - tailStart)
    const end = tail.lastIndexOf('PK\x05\x06')
    if (end < 0) throw new ZipError(this.file, 'it is not a zip archive, or is cut short')
    const end64 = end >= 76 && tail.readUInt32LE(end - 76) === 0x06064b50 ? end - 76 : undefined
    const size = end64 === undefined ? tail.readUInt32LE(end + 12) : Number(tail.readBigUInt64LE(end64 + 40))
    const stated = end64 === undefined ? tail.readUInt32LE(end + 16) : Number(tail.readBigUInt64LE(end64 + 48))
    const start = tailStart + (end64 ?? end) - size
    const bytes = this.bytesAt(start, size)
    const text = bytes.toString('latin1')
    const directory = (this.#directory = new DataView(bytes.buffer, bytes.byteOffset, size))
    this.directoryStart = start
    this.#preamble = start - stated
    for (let at = 0; at < size;) {
      if (directory.getUint32(at, true) !== 0x02014b50) throw new ZipError(this.file)
      const nameEnd = at + 46 + directory.getUint16(at + 28, true)
      if (nameEnd > size) throw new ZipError(this.file)
      const name = text.slice(at + 46, nameEnd)
      this.names.push(NOT_ASCII.test(name) ? bytes.toString('utf8', at + 46, nameEnd) : name)
      this.#records.push(at)
      at = nameEnd + directory.getUint16(at + 30, true) + directory.getUint16(at + 32, true)
    }
  }
}

function extraField(directory: DataView, record: number, id: number): DataView | undefined {
  let at = record + 46 + directory.getUint16(record + 28, true)
  const end = Math.min(at + directory.getUint16(record + 30, true), directory.byteLength)
  while (at + 4 <= end) {
    const length = Math.min(directory.getUint16(at + 2, true), end - at - 4)
    if (directory.getUint16(at, true) === id)
      return new DataView(directory.buffer, directory.byteOffset + at + 4, length)
    at += 4 + length
  }
  return undefined
}

export function withZip<T>(file: string, use: (zip: Zip) => T): T {
  const zip = new Zip(file)
  try {
    return use(zip)
  } finally {
    zip.close()
  }
}

/** Gives undefined for a damaged archive, and so leaves it to a later step to report that. */
export function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch (error) {
    if (error instanceof ZipError) return undefined
    throw error
  }
}
