import fs from 'node:fs'
import { hashFile } from '../support/hash.js'
import { load, save } from './store.js'

type Known = Map<string, [stamp: string, hash: string]>

/** The change time catches an edit that keeps the size and puts the modification time back. */
export const stampOf = ({ size, mtimeMs, ctimeMs, ino }: fs.Stats): string => `${size} ${mtimeMs} ${ctimeMs} ${ino}`

/** Hashes files, and reads one again only when its stamp has changed. */
export class Fingerprints {
  readonly #before: Known
  readonly #now: Known = new Map()
  #changed = false

  constructor(private readonly file: string) {
    this.#before = load<Known>(file, 'fingerprints') ?? new Map<string, [string, string]>()
  }

  of(file: string, stats: fs.Stats = fs.statSync(file)): string {
    const known = this.#now.get(file) ?? this.#before.get(file)
    if (known?.[0] === stampOf(stats)) {
      this.#now.set(file, known)
      return known[1]
    }
    // Within one tick of the file system's clock, a second edit would leave the stamp as it is.
    const tick = stats.ctimeMs % 10 === 0 ? 2_000 : 30
    const isSettled = Date.now() - Math.max(stats.ctimeMs, Math.min(stats.mtimeMs, Date.now())) > tick
    const hash = hashFile(file)
    if (isSettled) this.note(file, hash, stats)
    return hash
  }

  /** Records the hash of a file that tcd has just written, which saves reading it back. */
  note(file: string, hash: string, stats: fs.Stats = fs.statSync(file)): void {
    this.#now.set(file, [stampOf(stats), hash])
    this.#changed = true
  }

  save(): void {
    if (this.#changed) save(this.file, this.#now, 'fingerprints')
  }
}
