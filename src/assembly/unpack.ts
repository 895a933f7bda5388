import fs from 'node:fs'
import path from 'node:path'
import { pipeline } from 'node:stream/promises'
import { remove } from '../support/files.js'
import { hashOf } from '../support/hash.js'
import { readArchive } from '../formats/unzip.js'
import type { Zip, ZipEntry } from '../formats/zip.js'
import { Exploded } from './exploded.js'
import type { Fingerprints } from './fingerprints.js'
import { load, save } from './store.js'

const STREAM_ABOVE = 64 << 20

/** Keeps `folder` equal to the WAR. An entry whose packed bytes are as last time is not inflated again. */
export async function unpack(war: string, folder: string, fingerprints: Fingerprints): Promise<void> {
  const exploded = new Exploded(folder, fingerprints)
  const [cacheFile, large] = [`${folder}.hashes`, `${folder}.large`]
  const before = load<Map<string, string>>(cacheFile)
  const contentHashes = new Map<string, string>()
  const folders = new Set<string>()
  const putFolderOf = (name: string): void => {
    const parent = name.replace(/[^/]*$/, '')
    if (!parent || folders.has(parent)) return
    putFolderOf(parent.slice(0, -1))
    folders.add(parent)
    exploded.put({ name: parent, folder: true })
  }
  const putFile = async (name: string, entry: ZipEntry, zip: Zip): Promise<void> => {
    if (entry.size > STREAM_ABOVE) {
      await pipeline(zip.stream(entry), fs.createWriteStream(large))
      exploded.put({ name, path: large, size: entry.size })
      return remove(large)
    }
    const key = `${hashOf(zip.readPacked(entry).bytes)} ${entry.deflated} ${entry.size} ${entry.crc}`
    if (!exploded.keep(name, before?.get(key))) exploded.put({ name, content: zip.read(entry) })
    contentHashes.set(key, exploded.hashOf(name))
  }

  fs.mkdirSync(folder, { recursive: true })
  await readArchive(war, async (zip) => {
    const plain = (name: string): string => path.posix.normalize(`/${name.replaceAll('\\', '/')}`).slice(1)
    for (const [name, entry] of new Map(zip.entries.map((each) => [plain(each.name), each]))) {
      putFolderOf(name)
      if (name && !name.endsWith('/')) await putFile(name, entry, zip)
    }
  })
  exploded.removeOthers()
  save(cacheFile, contentHashes)
}
