import fs from 'node:fs'
import path from 'node:path'
import { FileNames } from '../support/file-names.js'
import { copyFile, isFolder, remove } from '../support/files.js'
import { hashOf, keyOf } from '../support/hash.js'
import type { Entry } from '../formats/zip-writer.js'
import type { Fingerprints } from './fingerprints.js'

// Folders are left out: some CI caches drop empty ones.
const digestOf = (hashes: [string, string][]): string =>
  keyOf(
    hashes
      .filter(([name]) => !name.endsWith('/'))
      .map(String)
      .sort(),
  )

/** Keeps a folder equal to the WAR's entries, writing only what differs. */
export class Exploded {
  readonly changed: string[] = []
  readonly #present: Map<string, fs.Dirent & { hash?: string }>
  /** This maps each entry to its hash, which is empty for a folder. */
  readonly #wanted = new Map<string, string>()
  readonly #names: FileNames

  constructor(
    private readonly folder: string,
    private readonly fingerprints: Fingerprints,
  ) {
    this.#present = this.#list()
    this.#names = new FileNames(folder)
  }

  /** Returns false if the entry was there already. A folder must be put before its files. */
  put(entry: Entry): boolean {
    const target = path.join(this.folder, entry.name)
    const present = this.#present.get(entry.name)
    if (this.#wanted.size === 0) fs.mkdirSync(this.folder, { recursive: true })
    this.#names.require(entry.name)
    this.#wanted.set(entry.name, '')
    if ('folder' in entry) {
      if (present) return false
      remove(target.slice(0, -1))
      fs.mkdirSync(target)
      return true
    }
    const hash = 'content' in entry ? hashOf(entry.content) : this.fingerprints.of(entry.path)
    this.#wanted.set(entry.name, hash)
    if (this.#hashAsFound(entry.name) === hash) return false
    // Removing first never writes through a link, and gets the letter case right where case is ignored.
    if (this.#present.size > 0) remove(target)
    if ('content' in entry) fs.writeFileSync(target, entry.content)
    else copyFile(entry.path, target)
    this.fingerprints.note(target, hash)
    this.changed.push(entry.name)
    return true
  }

  /** Leaves a file in place if it has this hash, and says whether it has. */
  keep(name: string, hash: string | undefined): boolean {
    if (this.#hashAsFound(name) !== hash) return false
    this.#wanted.set(name, hash)
    return true
  }

  hashOf(name: string): string {
    return this.#wanted.get(name) ?? ''
  }

  removeOthers(): void {
    if (this.#present.size === 0) return
    const others = [...this.#list().keys()].filter((name) => !this.#wanted.has(name))
    for (const name of others) remove(path.join(this.folder, name))
    this.changed.push(...others)
  }

  digest(): string {
    return digestOf([...this.#wanted])
  }

  digestAsFound(): string {
    return digestOf([...this.#present.keys()].map((name) => [name, this.#hashAsFound(name)]))
  }

  #hashAsFound(name: string): string {
    const present = this.#present.get(name)
    if (!present?.isFile()) return ''
    return (present.hash ??= this.fingerprints.of(path.join(this.folder, name)))
  }

  #list(inside = '', found = new Map<string, fs.Dirent>()): Map<string, fs.Dirent> {
    if (inside === '' && !isFolder(this.folder)) return found
    for (const entry of fs.readdirSync(path.join(this.folder, inside), { withFileTypes: true })) {
      const name = inside + entry.name + (entry.isDirectory() ? '/' : '')
      found.set(name, entry)
      if (entry.isDirectory()) this.#list(name, found)
    }
    return found
  }
}
