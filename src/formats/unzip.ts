import fs from 'node:fs'
import path from 'node:path'
import { pipeline } from 'node:stream/promises'
import type { ErrorCode } from '../support/error-codes.js'
import { TcdError } from '../support/errors.js'
import { writeFile } from '../support/files.js'
import { Zip, ZipError } from './zip.js'

const MAX_ENTRIES = 200_000
const MAX_UNPACKED_GIB = 4
const STREAM_ABOVE = 8 << 20

export const damagedArchive = (file: string, error: ZipError): TcdError =>
  new TcdError('archive-damaged', `cannot read ${file}: ${error.message}`, 'build or download it again')

/** Opens an archive that is to be unpacked, once it is known to be harmless. */
export async function readArchive(file: string, read: (zip: Zip) => Promise<void>): Promise<void> {
  let zip: Zip | undefined
  try {
    zip = new Zip(file)
    assertHarmless(zip)
    await read(zip)
  } catch (error) {
    throw error instanceof ZipError ? damagedArchive(file, error) : error
  } finally {
    zip?.close()
  }
}

export const unzip = (file: string, folder: string): Promise<void> =>
  readArchive(file, async (zip) => {
    fs.mkdirSync(folder, { recursive: true })
    for (const entry of zip.entries) {
      const target = path.join(folder, entry.name.replaceAll('\\', '/'))
      if (/[/\\]$/.test(entry.name)) fs.mkdirSync(target, { recursive: true })
      else if (entry.size <= STREAM_ABOVE) writeFile(target, zip.read(entry))
      else {
        fs.mkdirSync(path.dirname(target), { recursive: true })
        await pipeline(zip.stream(entry), fs.createWriteStream(target))
      }
    }
  })

function assertHarmless({ file, entries }: Zip): void {
  const refuse = (code: ErrorCode, reason: string): TcdError =>
    new TcdError(code, `${file} ${reason}`, 'check where it came from, and build it again')
  if (entries.length > MAX_ENTRIES) throw refuse('archive-limit', `has more entries than the limit of ${MAX_ENTRIES}`)
  if (entries.reduce((total, { size }) => total + size, 0) > MAX_UNPACKED_GIB * 2 ** 30) {
    throw refuse('archive-limit', `unpacks to more than the limit of ${MAX_UNPACKED_GIB} GiB`)
  }
  const escaping = entries.find(({ name }) => /^[/\\].|^[a-z]:|(^|[/\\])\.\.([/\\]|$)|\0/i.test(name))
  if (escaping) throw refuse('archive-escape', `has an entry that points outside its folder: ${escaping.name}`)
}
