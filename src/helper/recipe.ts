import zlib from 'node:zlib'
import { unlessDamaged, withZip, Zip, type ZipEntry } from '../formats/zip.js'
import type { Range } from '../manager/upload.js'

/** How a server makes the new WAR: steps for jvm/helper/Recipe.java, and the ranges of the WAR that are sent with them. */
export interface Recipe {
  steps: Buffer
  sent: Range[]
}

/**
 * A header is written from the old entry's name and sums, so that an entry with only a new time repeats the same few
 * bytes, which deflate to almost nothing.
 */
const STEP = {
  /** The bytes that follow in the steps. */
  bytes: 1,
  /** So many of the bytes that were sent. */
  sent: 2,
  /** Moves on by so many entries of the old WAR. */
  entry: 3,
  /** That entry's name. */
  name: 4,
  /** That entry's CRC and two sizes. */
  sums: 5,
  /** That entry's packed content. */
  data: 6,
  /** Notes the place that has been reached. */
  mark: 7,
  /** Moves on by so many marks, and writes that place as an offset from the origin. */
  offset: 8,
  origin: 9,
}

const LONGEST_IN_STEPS = 4096
const LARGEST_INNER_ZIP = 64 << 20
const LISTED_BYTES = 12

/** Where the sums and the name stand in each kind of header. */
const LOCAL_HEADER = { sums: 14, name: 30 }
const DESCRIPTOR = { sums: 4 }

const isInnerZip = ({ name, deflated, size }: ZipEntry): boolean =>
  !deflated && /\.(jar|zip)$/.test(name) && size <= LARGEST_INNER_ZIP

/** The server lists the entries inside each of its own jars that is not among these. */
export const innerZipsOf = (war: string): string =>
  withZip(war, ({ entries }) => entries.filter(isInnerZip).map(({ crc }) => crc.toString(16))).join()

export function wholeRecipe(size: number): Recipe {
  const writer = new Writer(Buffer.alloc(0))
  writer.send(0, size)
  return writer.recipe()
}

/** `listing` has the CRC, the packed size and the name's CRC of each entry that the server has. */
export function recipeFor(war: string, listing: Buffer): Recipe {
  const writer = new Writer(listing)
  withZip(war, (zip) => writer.describe(zip, 0))
  return writer.recipe()
}

/** An entry of the old WAR with the same content. */
interface Match {
  index: number
  hasSameName: boolean
}

class Writer {
  #steps = Buffer.allocUnsafe(1 << 18)
  #length = 0
  readonly #sent: Range[] = []
  /** The old entries, by content and name, and by content alone. */
  readonly #old = new Map<string, number>()
  readonly #position = { entry: 0, offset: 0, origin: 0 }
  #marks = 0

  constructor(listing: Buffer) {
    for (let at = 0; at + LISTED_BYTES <= listing.length; at += LISTED_BYTES) {
      const content = `${listing.readUInt32LE(at)} ${listing.readUInt32LE(at + 4)}`
      this.#old.set(content, at / LISTED_BYTES).set(`${content} ${listing.readUInt32LE(at + 8)}`, at / LISTED_BYTES)
    }
  }

  recipe(): Recipe {
    return { steps: this.#steps.subarray(0, this.#length), sent: this.#sent }
  }

  send(start: number, length: number): void {
    this.#stepWithLong(STEP.sent, length)
    this.#sent.push({ start, length })
  }

  /** Describes every byte of a zip that begins at `start` in the WAR. */
  describe(zip: Zip, start: number): void {
    const marks = new Map<ZipEntry, number>()
    const entries = zip.entries.toSorted((a, b) => a.offset - b.offset)
    let done = 0
    let last: [ZipEntry, Match | undefined] | undefined
    const catchUp = (to: number): void => {
      if (to - done > LONGEST_IN_STEPS) this.send(start + done, to - done)
      // What follows an entry's content is usually its sums once more.
      else if (to > done) this.#header(zip.bytesAt(done, to - done), last?.[0], last?.[1], DESCRIPTOR)
      done = Math.max(done, to)
    }
    for (const entry of entries) {
      const data = zip.dataOffset(entry)
      if (entry.offset < done || data + entry.packedSize > zip.directoryStart) continue
      catchUp(entry.offset)
      const match = this.#select(entry)
      marks.set(entry, this.#marks++)
      this.#step(STEP.mark)
      this.#header(zip.bytesAt(entry.offset, data - entry.offset), entry, match, LOCAL_HEADER)
      if (match) this.#step(STEP.data)
      else this.#newContent(zip, entry, start + data, start === 0)
      done = data + entry.packedSize
      last = [entry, match]
    }
    const directory = zip.bytesAt(zip.directoryStart, zip.length - zip.directoryStart)
    for (const entry of zip.entries) {
      const { position: record, length } = zip.recordOf(entry)
      catchUp(record)
      const at = record - zip.directoryStart
      this.#directoryRecord(directory.subarray(at, at + length), entry, start, marks.get(entry))
      done = record + length
      last = undefined
    }
    catchUp(zip.length)
  }

  #select({ name, crc, packedSize }: ZipEntry): Match | undefined {
    const named = this.#old.get(`${crc} ${packedSize} ${zlib.crc32(name)}`)
    const index = named ?? (packedSize > 0 ? this.#old.get(`${crc} ${packedSize}`) : undefined)
    if (index === undefined) return undefined
    this.#moveTo('entry', index)
    return { index, hasSameName: named !== undefined }
  }

  #newContent(zip: Zip, entry: ZipEntry, start: number, isInWar: boolean): void {
    const inner = isInWar && isInnerZip(entry) ? readableZip(zip, entry) : undefined
    if (inner) this.describe(inner, start)
    else if (entry.packedSize > 0) this.send(start, entry.packedSize)
  }

  #directoryRecord(record: Buffer, entry: ZipEntry, start: number, mark?: number): void {
    const match = this.#select(entry)
    const stated = record.readUInt32LE(42)
    this.#header(record.subarray(0, 42), entry, match, { sums: 16 })
    if (mark === undefined || stated === 0xffffffff) this.#bytes(record, 42, 46)
    else {
      const origin = start + entry.offset - stated
      if (origin !== this.#position.origin) this.#stepWithLong(STEP.origin, (this.#position.origin = origin))
      this.#moveTo('offset', mark)
    }
    this.#header(record.subarray(46), entry, match, { name: 0 })
  }

  /** Writes the bytes of a header, taking the sums and the name from the old entry if they stand where `places` says. */
  #header(
    bytes: Buffer,
    entry: ZipEntry | undefined,
    match: Match | undefined,
    places: { sums?: number; name?: number },
  ): void {
    const { sums, name } = places
    let done = 0
    if (entry && match && sums !== undefined && holdsSums(bytes, sums, entry)) {
      this.#bytes(bytes, done, sums)
      this.#step(STEP.sums)
      done = sums + 12
    }
    const nameLength = entry && match?.hasSameName ? Buffer.byteLength(entry.name) : 0
    if (nameLength > 0 && name !== undefined && bytes.toString('utf8', name, name + nameLength) === entry?.name) {
      this.#bytes(bytes, done, name)
      this.#step(STEP.name)
      done = name + nameLength
    }
    this.#bytes(bytes, done, bytes.length)
  }

  #bytes(bytes: Buffer, start: number, end: number): void {
    for (let at = start; at < end; at += LONGEST_IN_STEPS) {
      const length = Math.min(LONGEST_IN_STEPS, end - at)
      const room = this.#step(STEP.bytes, 2 + length)
      this.#steps.writeUInt16BE(length, room)
      for (let index = 0; index < length; index++) this.#steps[room + 2 + index] = bytes[at + index] as number
    }
  }

  #moveTo(kind: 'entry' | 'offset', index: number): void {
    const room = this.#step(STEP[kind], 4)
    this.#steps.writeInt32BE(index - this.#position[kind], room)
    this.#position[kind] = index
  }

  #stepWithLong(step: number, value: number): void {
    const room = this.#step(step, 8)
    this.#steps.writeBigInt64BE(BigInt(value), room)
  }

  /** Adds a step with room for so many bytes, and gives the place of that room. */
  #step(step: number, room = 0): number {
    const start = this.#length
    this.#length += 1 + room
    if (this.#length > this.#steps.length) this.#steps = Buffer.concat([this.#steps], 2 * this.#length)
    this.#steps[start] = step
    return start + 1
  }
}

const holdsSums = (bytes: Buffer, at: number, { crc, packedSize, size }: ZipEntry): boolean =>
  bytes.length >= at + 12 &&
  bytes.readUInt32LE(at) === crc &&
  bytes.readUInt32LE(at + 4) === packedSize &&
  bytes.readUInt32LE(at + 8) === size

const readableZip = (war: Zip, entry: ZipEntry): Zip | undefined =>
  unlessDamaged(() => {
    const zip = new Zip(entry.name, war.readPacked(entry).bytes)
    for (const inner of zip.entries) zip.dataOffset(inner)
    return zip
  })
