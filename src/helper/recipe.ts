import zlib from 'node:zlib'
import { withZip, Zip, type ZipEntry, ZipError } from '../formats/zip.js'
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
  readonly #steps: Buffer[] = []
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
    return { steps: Buffer.concat(this.#steps), sent: this.#sent }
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
      else if (to > done) this.#header(zip.bytesAt(done, to - done), last?.[0], last?.[1])
      done = Math.max(done, to)
    }
    for (const entry of entries) {
      const data = zip.dataOffset(entry)
      if (entry.offset < done || data + entry.packedSize > zip.directoryStart) continue
      catchUp(entry.offset)
      const match = this.#select(entry)
      marks.set(entry, this.#marks++)
      this.#step(STEP.mark)
      this.#header(zip.bytesAt(entry.offset, data - entry.offset), entry, match, 30)
      if (match) this.#step(STEP.data)
      else this.#newContent(zip, entry, start + data, start === 0)
      done = data + entry.packedSize
      last = [entry, match]
    }
    for (const entry of zip.entries) {
      const { position: record, length } = zip.recordOf(entry)
      catchUp(record)
      this.#directoryRecord(zip.bytesAt(record, length), entry, start, marks.get(entry))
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
    this.#header(record.subarray(0, 42), entry, match)
    if (mark === undefined || stated === 0xffffffff) this.#bytes(record.subarray(42, 46))
    else {
      const origin = start + entry.offset - stated
      if (origin !== this.#position.origin) this.#stepWithLong(STEP.origin, (this.#position.origin = origin))
      this.#moveTo('offset', mark)
    }
    this.#header(record.subarray(46), entry, match, 0)
  }

  /** Writes bytes of a header, taking the sums, and the name that stands at `nameAt`, from the old entry. */
  #header(bytes: Buffer, entry?: ZipEntry, match?: Match, nameAt?: number): void {
    if (!entry || !match) return this.#bytes(bytes)
    const name = Buffer.from(entry.name)
    const hasName =
      nameAt !== undefined && match.hasSameName && name.equals(bytes.subarray(nameAt, nameAt + name.length))
    const head = hasName ? bytes.subarray(0, nameAt) : bytes
    const sumsAt = head.indexOf(Buffer.from(Uint32Array.of(entry.crc, entry.packedSize, entry.size).buffer))
    if (sumsAt >= 0) {
      this.#bytes(head.subarray(0, sumsAt))
      this.#step(STEP.sums)
    }
    this.#bytes(head.subarray(sumsAt < 0 ? 0 : sumsAt + 12))
    if (!hasName) return
    this.#step(STEP.name)
    this.#bytes(bytes.subarray(nameAt + name.length))
  }

  #bytes(bytes: Buffer): void {
    for (let at = 0; at < bytes.length; at += LONGEST_IN_STEPS) {
      const piece = bytes.subarray(at, at + LONGEST_IN_STEPS)
      this.#step(STEP.bytes, 2).writeUInt16BE(piece.length)
      this.#steps.push(piece)
    }
  }

  #moveTo(kind: 'entry' | 'offset', index: number): void {
    this.#step(STEP[kind], 4).writeInt32BE(index - this.#position[kind])
    this.#position[kind] = index
  }

  #stepWithLong(step: number, value: number): void {
    this.#step(step, 8).writeBigInt64BE(BigInt(value))
  }

  /** Adds a step, and gives the room for its number. */
  #step(step: number, room = 0): Buffer {
    const bytes = Buffer.allocUnsafe(1 + room).fill(step)
    this.#steps.push(bytes)
    return bytes.subarray(1)
  }
}

function readableZip(war: Zip, entry: ZipEntry): Zip | undefined {
  try {
    const zip = new Zip(entry.name, war.readPacked(entry).bytes)
    for (const inner of zip.entries) zip.dataOffset(inner)
    return zip
  } catch (error) {
    if (error instanceof ZipError) return undefined
    throw error
  }
}
