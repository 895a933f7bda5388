import fs from 'node:fs'
import path from 'node:path'
import { attempt, succeeds, TcdError } from '../support/errors.js'
import { copyFile, isFile, namesIn, remove, replaceAtomically, statOf, writeFile } from '../support/files.js'
import { hashFile, keyOf } from '../support/hash.js'

export interface HistoryEntry {
  sha256: string
  deployedAt: string
  /** This is empty for none. An earlier tcd noted no version, so its entries count for every one. */
  version?: string
  id?: string
  /** It was deployed through the helper, so the server knows better what ran before it. */
  isKnownToServer?: true
}

/** Users keep releases.json, so a change to this shape needs a new `format` and a migration. */
interface Stored {
  format: 1
  url: string
  path: string
  /** True from the start of an upload until a release is known to be good. */
  unconfirmed: boolean
  /** The oldest comes first. */
  releases: HistoryEntry[]
}

const KEPT = 5

// A fleet's histories are hard links to the same few files.
const hashes = new Map<string, string>()

/** The last good WARs of one path on one server. */
export class History {
  readonly #folder: string
  #stored: Stored

  constructor(
    private readonly root: string,
    url: string,
    contextPath: string,
    virtualHost?: string,
  ) {
    this.#folder = path.join(
      root,
      `${new URL(url).host.replace(/[^\w.-]/g, '_')}-${keyOf(url, contextPath, ...(virtualHost ? [virtualHost] : [])).slice(0, 12)}`,
    )
    this.#stored = read(this.#file) ?? {
      format: 1,
      url,
      path: contextPath,
      unconfirmed: false,
      releases: [],
    }
  }

  warOf({ sha256 }: HistoryEntry): string {
    return path.join(this.#folder, `${sha256}.war`)
  }

  /** Gives the live release, if the server named it and it is here; else the last that was good as this version. */
  lastGood(version = '', liveId?: string): HistoryEntry | undefined {
    const releases = this.#releasesOf(version)
    const live = releases.findLast((release) => release.id && release.id === liveId && this.#isIntact(release))
    return live ?? releases.findLast((release) => this.#isIntact(release))
  }

  /** Gives the release before the one that is live. */
  previous(version = '', liveId?: string): HistoryEntry | undefined {
    const releases = this.#releasesOf(version)
    const named = releases.findLastIndex(({ id }) => id && id === liveId)
    const isLastLive = !liveId && !this.#stored.unconfirmed
    const earlier = releases.slice(0, named >= 0 ? named : releases.length - Number(isLastLive))
    return earlier.findLast((release) => this.#isIntact(release))
  }

  /** Tells whether this machine deployed the live release with no helper, so that the server did not keep the one before. */
  deployedAlone(liveId?: string): boolean {
    const live = this.#stored.releases.findLast(({ id }) => id && id === liveId)
    return live !== undefined && !live.isKnownToServer
  }

  /** Notes that what is live may no longer be the last good release. The result takes the note back. */
  markUnconfirmed(): () => void {
    const { unconfirmed } = this.#stored
    this.#save(() => ({ unconfirmed: true }))
    return () => this.#save(() => ({ unconfirmed }))
  }

  /** `war` must be a file that nobody will change. */
  add(war: string, sha256: string, { version = '', ...more }: Omit<HistoryEntry, 'sha256' | 'deployedAt'> = {}): void {
    const release = { sha256, deployedAt: new Date().toISOString(), version, ...more }
    const { id } = more
    if (!this.#isIntact(release)) replaceAtomically(this.warOf(release), (draft) => linkOrCopy(war, draft))
    this.#save((releases) => {
      const last = releases.at(-1)
      const isRepeat =
        last && (last.version ?? version) === version && (last.sha256 === sha256 || (id && last.id === id))
      return { unconfirmed: false, releases: [...(isRepeat ? releases.slice(0, -1) : releases), release].slice(-KEPT) }
    })
  }

  /** Notes that `release` is live again, and forgets those after it. */
  returnTo({ sha256, deployedAt }: HistoryEntry): void {
    this.#save((releases) => {
      const index = releases.findLastIndex((each) => each.sha256 === sha256 && each.deployedAt === deployedAt)
      return { unconfirmed: false, releases: index < 0 ? releases : releases.slice(0, index + 1) }
    })
  }

  /** Notes that the server has returned to a release that it kept, from the one with the id `left`. */
  leave(left: string | undefined): void {
    if (!isFile(this.#file)) return
    this.#save((releases) => {
      const index = releases.findLastIndex(({ id, isKnownToServer }) => id === left && (id ?? isKnownToServer))
      return { unconfirmed: false, releases: index < 0 ? releases : releases.slice(0, index) }
    })
  }

  /** Notes that a version was taken off the server. */
  forget(version: string): void {
    if (isFile(this.#file))
      this.#save((releases) => ({ releases: releases.filter((each) => each.version !== version) }))
  }

  get #file(): string {
    return path.join(this.#folder, 'releases.json')
  }

  #releasesOf(version: string): HistoryEntry[] {
    return this.#stored.releases.filter((release) => (release.version ?? version) === version)
  }

  #isIntact(release: HistoryEntry): boolean {
    const stats = statOf(this.warOf(release))
    if (!stats) return false
    const file = `${release.sha256} ${stats.dev} ${stats.ino} ${stats.mtimeMs}`
    if (!hashes.has(file)) hashes.set(file, hashFile(this.warOf(release)))
    return hashes.get(file) === release.sha256
  }

  /** Starts from the file, which an overlapping deploy may have written meanwhile. */
  #save(changesTo: (releases: HistoryEntry[]) => Partial<Stored>): void {
    const stored = read(this.#file) ?? this.#stored
    this.#stored = { ...stored, ...changesTo(stored.releases) }
    ignoreInGit(this.root)
    replaceAtomically(this.#file, (draft) => fs.writeFileSync(draft, `${JSON.stringify(this.#stored, null, 2)}\n`))
    const wanted = this.#stored.releases.map(({ sha256 }) => `${sha256}.war`)
    for (const name of namesIn(this.#folder))
      if (/^[\da-f]{64}\.war$/.test(name) && !wanted.includes(name)) remove(path.join(this.#folder, name))
  }
}

/** This is done only in the folder that tcd names itself, since one that the user chose may hold more than the history. */
function ignoreInGit(root: string): void {
  const marker = path.join(root, '.gitignore')
  if (path.basename(path.dirname(root)) === '.tcd' && !isFile(marker)) writeFile(marker, '*\n')
}

function read(file: string): Stored | undefined {
  if (!isFile(file)) return undefined
  const stored = attempt(() => JSON.parse(fs.readFileSync(file, 'utf8')) as Partial<Stored> | null)
  if (Number(stored?.format) > 1)
    throw new TcdError(
      'history-format',
      `${file} was written by a newer tcd`,
      'upgrade tcd, or set history to another folder',
    )
  if (
    stored?.format === 1 &&
    Array.isArray(stored.releases) &&
    stored.releases.every((release) => /^[\da-f]{64}$/.test(release?.sha256))
  )
    return stored as Stored
  throw new TcdError(
    'history-damaged',
    `the release history ${file} is damaged`,
    'restore it, or move its folder away to start a new history',
  )
}

function linkOrCopy(from: string, to: string): void {
  if (!succeeds(() => fs.linkSync(from, to))) copyFile(from, to)
}
