import fs from 'node:fs'
import path from 'node:path'
import { remove, rename } from '../support/files.js'
import { Zip } from '../formats/zip.js'
import type { Entry, PackedEntry } from '../formats/zip-writer.js'
import { Exploded } from './exploded.js'
import type { Fingerprints } from './fingerprints.js'
import type { BuildPaths } from './build-paths.js'

export interface Digests {
  war: string
  exploded: string
}

/** Tells whether the WAR and the exploded folder are as the last build left them, and replaces them. */
export class Outputs {
  readonly #exploded: Exploded
  readonly #warIsIntact: boolean
  readonly #draft: string
  readonly #previous: string

  constructor(
    private readonly paths: BuildPaths,
    private readonly fingerprints: Fingerprints,
    private readonly last?: Digests,
  ) {
    this.#exploded = new Exploded(paths.exploded, fingerprints)
    this.#warIsIntact = last !== undefined && fs.existsSync(paths.war) && fingerprints.of(paths.war) === last.war
    this.#draft = path.join(paths.scratch, 'draft.war')
    this.#previous = path.join(paths.scratch, 'previous.war')
  }

  areIntact(): boolean {
    return this.#warIsIntact && this.#exploded.digestAsFound() === this.last?.exploded
  }

  /** Moves the old WAR away, so that a killed build leaves no WAR rather than one of older sources. */
  moveOldWarAway(): void {
    if (this.#warIsIntact) rename(this.paths.war, this.#previous)
    else remove(this.paths.war)
  }

  /** Writes the exploded application and a draft of the WAR. Gives the draft's SHA-256. */
  async write(entries: AsyncIterable<Entry>, signal: AbortSignal): Promise<string> {
    const { writeArchive, STREAM_ABOVE } = await import('../formats/zip-writer.js')
    const exploded = this.#exploded
    // While both are intact, a file that the folder has already is in the old WAR too, and need not be packed again.
    const previous = this.areIntact() ? new Zip(this.#previous) : undefined
    const reusable = new Map(previous?.entries.filter(({ size }) => size <= STREAM_ABOVE).map((old) => [old.name, old]))
    async function* alsoExploded(): AsyncGenerator<Entry | PackedEntry> {
      for await (const entry of entries) {
        signal.throwIfAborted()
        const old = exploded.put(entry) ? undefined : reusable.get(entry.name)
        yield previous && old ? { name: entry.name, time: entry.time, packed: previous.readPacked(old) } : entry
      }
    }
    return writeArchive(this.#draft, alsoExploded()).finally(() => previous?.close())
  }

  /** Removes the files that the application no longer has from the exploded folder, and gives the folder's digest. */
  prune(): string {
    this.#exploded.removeOthers()
    return this.#exploded.digest()
  }

  publish(sha256: string): void {
    rename(this.#draft, this.paths.war)
    this.fingerprints.note(this.paths.war, sha256)
  }
}
