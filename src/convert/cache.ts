import fs from 'node:fs'
import path from 'node:path'
import { isFile, namesIn, remove, rename, statOf, withTemporaryFolder } from '../support/files.js'
import { hashFile } from '../support/hash.js'

/** Stands for a file that the conversion leaves as it is. */
export const UNCHANGED = 'unchanged'

const KEY_LENGTH = 32
const DAY_MS = 86_400_000

/** Keeps each converted copy at KEY.CHECKSUM/NAME. A copy is never rewritten, and a damaged one counts as absent. */
export class ConversionCache {
  readonly #slots: Map<string, string>
  readonly #used = new Set<string>()

  constructor(
    private readonly folder: string,
    private readonly hashOf: (file: string) => string,
  ) {
    this.#slots = new Map(namesIn(folder).map((slot) => [slot.slice(0, KEY_LENGTH), slot]))
  }

  /** Gives the copy's path, or UNCHANGED, or undefined if the file is yet to be converted. */
  find(key: string, name: string): string | undefined {
    const slot = this.#slots.get(key.slice(0, KEY_LENGTH))
    if (slot === undefined) return undefined
    const copy = path.join(this.folder, slot, name)
    const isUnchanged = slot === slotOf(key, UNCHANGED)
    if (!isUnchanged && !(isFile(copy) && slot === slotOf(key, this.hashOf(copy)))) return undefined
    this.#used.add(slot)
    return isUnchanged ? UNCHANGED : copy
  }

  /** Keeps the file that `write` makes. Without `write`, it records that there was nothing to change. */
  async put(key: string, name: string, write?: (file: string) => unknown): Promise<string> {
    if (!write) {
      fs.mkdirSync(this.#claim(slotOf(key, UNCHANGED)), { recursive: true })
      return UNCHANGED
    }
    return withTemporaryFolder(async (folder) => {
      const draft = path.join(folder, name)
      await write(draft)
      const checksum = hashFile(draft)
      const copy = path.join(this.#claim(slotOf(key, checksum)), name)
      fs.mkdirSync(path.dirname(copy), { recursive: true })
      // Another build may be reading its own, equal copy.
      if (!isFile(copy) || hashFile(copy) !== checksum) rename(draft, copy)
      return copy
    }, this.folder)
  }

  discard(key: string): void {
    for (const slot of this.#used) if (slot.startsWith(key.slice(0, KEY_LENGTH))) remove(path.join(this.folder, slot))
  }

  /** Removes what this build did not use. A cache that other builds share keeps what any of them used lately. */
  prune(sparedDays = 0): void {
    const now = new Date()
    for (const slot of this.#slots.values()) {
      const folder = path.join(this.folder, slot)
      const days = (Number(now) - (statOf(folder)?.mtimeMs ?? Number(now))) / DAY_MS
      if (!this.#used.has(slot) && (sparedDays === 0 || days > sparedDays)) remove(folder)
      else if (this.#used.has(slot) && sparedDays > 0 && days > 1) fs.utimesSync(folder, now, now)
    }
  }

  #claim(slot: string): string {
    this.#used.add(slot)
    return path.join(this.folder, slot)
  }
}

const slotOf = (key: string, checksum: string): string => `${key.slice(0, KEY_LENGTH)}.${checksum.slice(0, 16)}`
