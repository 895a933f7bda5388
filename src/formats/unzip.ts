import fs from 'node:fs'
import path from 'node:path'
import { pipeline } from 'node:stream/promises'
import type { ErrorCode } from '../support/error-codes.js'
import { TcdError } from '../support/errors.js'
import { FileNames } from '../support/file-names.js'
import { hashOf } from '../support/hash.js'
import { Zip, type ZipEntry } from './zip.js'

const MAX_ENTRIES = 200_000
const MAX_UNPACKED_GIB = 4
const STREAM_ABOVE = 8 << 20

/** Takes an archive's folders and files under their names on disk. A folder comes before what it holds. */
export interface Extractor {
  putFolder(name: string): void
  putFile(name: string, entry: ZipEntry, zip: Zip): Promise<void>
}

/**
 * Unpacks an archive into `folder`. A file or folder whose name the file system cannot hold gets a substitute name.
 * The result maps each substitute to the real name, without its parents.
 */
export async function unzip(
  file: string,
  folder: string,
  extractor = plainFolder(folder),
): Promise<Map<string, string>> {
  const names = new FileNames(folder)
  const realNames = new Map<string, string>()
  const foldersOnDisk = new Map([['', '']])
  const place = (name: string): string => {
    const [own, parent] = [path.posix.basename(name), placeFolder(name.replace(/[^/]+\/?$/, ''))]
    const ending = name.endsWith('/') ? '/' : ''
    const obstacle = names.add(name)
    if (!obstacle) return parent + own + ending
    const substitute = hashOf(name).slice(0, 32)
    realNames.set(substitute, own)
    return parent + substitute + ending
  }
  const placeFolder = (name: string): string => {
    let onDisk = foldersOnDisk.get(name)
    if (onDisk === undefined) {
      foldersOnDisk.set(name, (onDisk = place(name)))
      extractor.putFolder(onDisk)
    }
    return onDisk
  }

  const zip = new Zip(file)
  try {
    assertHarmless(zip)
    fs.mkdirSync(folder, { recursive: true })
    // Of two entries with one name the last counts, as it does for Tomcat.
    for (const [name, entry] of new Map(zip.entries.map((each) => [normalised(each.name), each]))) {
      if (name === '' || name.endsWith('/')) placeFolder(name)
      else await extractor.putFile(place(name), entry, zip)
    }
    return realNames
  } finally {
    zip.close()
  }
}

const normalised = (name: string): string => path.posix.normalize(`/${name.replaceAll('\\', '/')}`).slice(1)

const plainFolder = (folder: string): Extractor => ({
  putFolder: (name) => fs.mkdirSync(path.join(folder, name), { recursive: true }),
  putFile: (name, entry, zip) => extract(entry, zip, path.join(folder, name)),
})

export async function extract(entry: ZipEntry, zip: Zip, file: string): Promise<void> {
  if (entry.size > STREAM_ABOVE) await pipeline(zip.stream(entry), fs.createWriteStream(file))
  else fs.writeFileSync(file, zip.read(entry))
}

function assertHarmless({ file, entries }: Zip): void {
  const refuse = (code: ErrorCode, reason: string): TcdError =>
    new TcdError(code, `${file} ${reason}`, 'check where it came from, and build it again')
  if (entries.length > MAX_ENTRIES) throw refuse('archive-limit', `has more entries than the limit of ${MAX_ENTRIES}`)
  if (entries.reduce((total, { size }) => total + size, 0) > MAX_UNPACKED_GIB * 2 ** 30) {
    throw refuse('archive-limit', `unpacks to more than the limit of ${MAX_UNPACKED_GIB} GiB`)
  }
  const escaping = entries.find(({ name }) => /^[/\\].|^[a-z]:[/\\]|(^|[/\\])\.\.([/\\]|$)|\0/i.test(name))
  if (escaping) throw refuse('archive-escape', `has an entry that points outside its folder: ${escaping.name}`)
}
