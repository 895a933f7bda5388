import fs from 'node:fs'
import path from 'node:path'
import type { Fingerprints } from '../../assembly/fingerprints.js'
import { load, save } from '../../assembly/store.js'
import type { Settings } from '../../settings/settings.js'
import { succeeds } from '../../support/errors.js'
import { isFile, pathsIn, relativePath, remove } from '../../support/files.js'
import { type Finding, finding } from '../../support/finding.js'
import { some } from '../../support/text.js'
import type { Jdk } from '../../toolchain/jdk.js'
import { hashIfReadable } from '../model/files.js'
import { toolFolder } from '../model/tools.js'
import type { BuildCommand } from '../tool/command.js'
import type { ToolOutput } from '../tool/run.js'
import { BuildFolders, isBelow, LIBRARIES } from './build-folders.js'
import { type Copy, type CopyRecord, findOrigins, hasLostSource, withPaths } from './origins.js'
import { configurationOf, resourcesCopied } from './resources.js'

/** What a run packed although it may no longer make it, as after a change of profile. */
interface Unwanted {
  copies: string[]
  resources: string[]
  overlays: string[]
}

const MOST_NAMED = 5
const LONG_AGO = new Date('1990-01-01')

/**
 * Maven, and a Copy task of Gradle, keep the copy of a deleted file and pack it again. So tcd records which files came
 * from which sources, and removes those whose source is gone. A file that it cannot account for stays, with a warning.
 */
export class Copies {
  readonly #folders: BuildFolders
  readonly #recordFile: string
  readonly #configuration: string
  #record: CopyRecord
  #backdated = new Set<string>()
  /** The files that the last run packed and that may be left from a deleted source. */
  #leftovers: string[] = []

  constructor(
    private readonly command: BuildCommand,
    private readonly settings: Settings,
    private readonly fingerprints: Fingerprints,
    jdk?: Jdk,
  ) {
    this.#folders = new BuildFolders(command, settings)
    // In target/, the record is cleaned, cached and restored along with the files that it describes.
    this.#recordFile = path.join(this.#folders.mavenOutput ?? toolFolder(settings), 'tcd-copies')
    const stored = load<CopyRecord>(this.#recordFile, 'copies') ?? { copies: new Map(), sources: [], configuration: '' }
    this.#record = withPaths(stored, (name) => path.resolve(command.folder, name))
    this.#configuration = configurationOf(command, settings.env, jdk)
  }

  /**
   * Before a run, makes the WAR plugin's copies look old. It copies only what is newer, and so now writes again each one
   * that it still wants, also where the source has an older time or another profile brings another file.
   */
  backdate(): void {
    const copies = this.#folders.assembledFiles().filter(({ file, name, origins }) => {
      const known = this.#record.copies.get(file)
      if (known?.isWanted) return false
      if (name.startsWith(LIBRARIES)) return true
      const isAsRecorded = known && hasSource(known) && known.hash === this.#hashOf(file)
      return isAsRecorded || this.#isIdenticalToAny(file, origins)
    })
    this.#backdated = new Set(copies.map(({ file }) => file).filter(makeOld))
  }

  /** Before a run, removes what came from a source that is gone. */
  removeOutdated(): string[] {
    const isReconfigured = this.#record.configuration !== this.#configuration
    // Maven unpacks another version of an overlay over the last one, or not at all if its file is older.
    if (isReconfigured) this.#removeOverlays(this.#folders.overlays())
    const outdated = [...this.#record.copies].filter(([file, copy]) => {
      if (hasLostSource(copy)) return true
      if (this.#folders.nameInClasses(file) === undefined) return false
      // Maven overlooks an edit that has an older time, and a resource that a profile or an exclude has dropped.
      const mayBeDropped = isReconfigured && !file.endsWith('.class')
      return Object.entries(copy.sources).some(([source, hash]) => mayBeDropped || this.#hashOf(source) !== hash)
    })
    return this.#remove(outdated.map(([file]) => file)).map((file) => relativePath(this.command.folder, file))
  }

  /** After a run, records what it has made and from what. Gives what it packed but no longer makes. */
  record(output: ToolOutput, war: string): Unwanted {
    const [folders, before, backdated] = [this.#folders, this.#record, this.#backdated]
    const base = this.command.folder
    folders.findWebappDirectory(output, war)
    const built = folders.files()
    const run = { output, folders, built, before, backdated, base, hashOf: this.#hashOf }
    const { copies, leftovers, present, deleted } = findOrigins(run)
    this.#leftovers = folders.packedAmong(leftovers, war)
    // The warning is to come again until the file is gone.
    const sources = [...present, ...(this.#leftovers.length > 0 ? deleted : [])]

    // A profile of a parent POM that tcd cannot see may have dropped a resource, which Maven's count then shows.
    const resources = [...copies]
      .filter(([file, copy]) => folders.isOnClassPath(file) && !file.endsWith('.class') && hasSource(copy))
      .map(([file]) => file)
    const inClasses = resources.filter((file) => folders.nameInClasses(file) !== undefined)
    const surplus = inClasses.length - (resourcesCopied(output.log) ?? inClasses.length)
    const mayBeDropped = surplus > (before.surplus ?? 0) && !inClasses.every(output.wrote)

    this.#record = { copies, sources, configuration: this.#configuration, surplus }
    const stored = withPaths(this.#record, (file) => relativePath(base, file))
    save(this.#recordFile, stored, 'copies')
    const isLeftover = new Set(leftovers)
    return {
      copies: [
        ...[...backdated].filter((file) => copies.has(file) && !isLeftover.has(file) && !output.wrote(file)),
        // The run itself may have deleted a source, as a bundler does with its last bundle.
        ...this.#leftovers.filter((file) => hasLostSource(copies.get(file))),
      ],
      resources: mayBeDropped ? resources : [],
      overlays: folders.overlays().filter((overlay) => isPartlyRewritten(overlay, built, output)),
    }
  }

  /** Gives the names of what it has removed. The tool must then run again. */
  removeUnwanted({ copies, resources, overlays }: Unwanted): string[] {
    const removed = this.#remove(copies)
    for (const file of removed) this.#record.copies.set(file, { sources: {}, isWanted: true })
    this.#backdated.clear()
    this.#removeOverlays(overlays)
    return [...removed, ...this.#remove(resources), ...overlays].map((file) => relativePath(this.command.folder, file))
  }

  warnings(): Finding[] {
    const names = this.#leftovers.map((file) => relativePath(this.settings.basedir, file))
    const [first] = names
    if (!first) return []
    const clean = this.command.tool === 'maven' ? ', or run "mvn clean"' : ''
    const found = finding(
      'leftover-file',
      { file: first },
      `the WAR holds what ${this.command.name} did not make in this run, and what may be left from a deleted source: ${some(names, MOST_NAMED)}`,
      `delete what is left over${clean}; if an earlier step puts it there, add leftover-file to the setting ignore`,
    )
    return [{ ...found, path: first }]
  }

  /** Removes those that lie in the build's folders and are still as the build left them. */
  #remove(candidates: string[]): string[] {
    const files = candidates.filter((file) => {
      const hash = this.#record.copies.get(file)?.hash
      return hash !== undefined && this.#folders.holds(file) && this.#hashOf(file) === hash
    })
    for (const file of files) this.#folders.remove(file)
    // Maven packs a module's jar again only if one of its files is newer, which a removed file is not.
    for (const { classes, output, isWar } of this.command.project?.modules ?? []) {
      if (isWar || !classes || !files.some((file) => isBelow(classes, file))) continue
      for (const jar of pathsIn(output).filter((file) => file.endsWith('.jar'))) makeOld(jar)
    }
    return files
  }

  /** Removes unpacked overlays and the copies of their files. Maven makes both again. */
  #removeOverlays(overlays: string[]): void {
    if (overlays.length === 0) return
    for (const { file, origins } of this.#folders.assembledFiles()) {
      const inOverlays = origins.filter((origin) => overlays.some((overlay) => isBelow(overlay, origin)))
      if (this.#isIdenticalToAny(file, inOverlays)) this.#folders.remove(file)
    }
    overlays.forEach(remove)
  }

  #isIdenticalToAny(file: string, others: string[]): boolean {
    return others.some((other) => isFile(other) && this.#hashOf(other) === this.#hashOf(file))
  }

  readonly #hashOf = (file: string): string | undefined => hashIfReadable(this.fingerprints, file)
}

const hasSource = ({ sources }: Copy): boolean => Object.keys(sources).length > 0

/** Tells whether an overlay was unpacked over an earlier version that had more files. A step that patches it writes only a few. */
function isPartlyRewritten(overlay: string, built: string[], output: ToolOutput): boolean {
  const files = built.filter((file) => isBelow(overlay, file))
  const written = files.filter(output.wrote).length
  return written < files.length && written > files.length / 2
}

/** Gives false for a file of another user, such as one that a container has built. */
const makeOld = (file: string): boolean => succeeds(() => fs.utimesSync(file, LONG_AGO, LONG_AGO))
