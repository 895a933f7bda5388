import { extract, unzip } from '../formats/unzip.js'
import { remove } from '../support/files.js'
import { hashOf } from '../support/hash.js'
import { Exploded } from './exploded.js'
import type { Fingerprints } from './fingerprints.js'
import { load, save } from './store.js'

const LARGEST_IN_MEMORY = 64 << 20

/** Like `unzip`, but keeps `folder` between builds. An entry whose packed bytes are as last time is not inflated. */
export async function unpack(war: string, folder: string, fingerprints: Fingerprints): Promise<Map<string, string>> {
  const exploded = new Exploded(folder, fingerprints)
  const [cacheFile, large] = [`${folder}.hashes`, `${folder}.large`]
  const before = load<Map<string, string>>(cacheFile)
  const contentHashes = new Map<string, string>()
  const realNames = await unzip(war, folder, {
    putFolder: (name) => exploded.put({ name, folder: true }),
    async putFile(name, entry, zip) {
      if (entry.size > LARGEST_IN_MEMORY) {
        await extract(entry, zip, large)
        exploded.put({ name, path: large, size: entry.size })
        return remove(large)
      }
      const key = `${hashOf(zip.readPacked(entry).bytes)} ${entry.deflated} ${entry.size} ${entry.crc}`
      if (!exploded.keep(name, before?.get(key))) exploded.put({ name, content: zip.read(entry) })
      contentHashes.set(key, exploded.hashOf(name))
    },
  })
  exploded.removeOthers()
  save(cacheFile, contentHashes)
  return realNames
}
