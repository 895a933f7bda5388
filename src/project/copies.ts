import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import type { Fingerprints } from '../assembly/fingerprints.js'
import { workRoot } from '../assembly/build-paths.js'
import { load, save } from '../assembly/store.js'
import type { Settings } from '../settings/settings.js'
import { isFile, namesIn, relativePath, remove } from '../support/files.js'
import { type Finding, finding } from '../support/finding.js'
import { keyOf } from '../support/hash.js'
import { count } from '../support/text.js'
import { BuildFolders, isBelow } from './build-folders.js'
import type { ToolOutput } from './main-war.js'
import { textIn } from './paths.js'
import type { Plan } from './plan.js'
import { SourceFinder } from './sources.js'
import { toolFolder } from './tools.js'

/** A file that the build made. All paths are relative, so that the record holds in another checkout. */
interface Copy {
  hash?: string
  /** The hash of each file that it may have come from. There is none for a generated file. */
  sources: Record<string, string | undefined>
  /** Set once the build has put it back: the build wants it, but copies it only when it is missing or old. */
  isWanted?: boolean
}

interface CopyRecord {
  copies: Map<string, Copy>
  sources: string[]
  configuration: string
}

const MOST_NAMED = 5
const LONG_AGO = new Date('1990-01-01')
/** Unpacked overlays and generated sources. */
const MADE_BY_MAVEN = /\/(war\/work|generated[\w-]*)\//

const LIBRARIES = 'WEB-INF/lib/'

/** False for a file of another user, such as one that a container has built. */
function makeOld(file: string): boolean {
  try {
    fs.utimesSync(file, LONG_AGO, LONG_AGO)
    return true
  } catch {
    return false
  }
}

const stemOf = (file: string): string => path.basename(file).replace(/(?<=.)\..*/, '')

/**
 * Maven, and a Copy task of Gradle, keep the copy of a deleted file and pack it again. So tcd notes which files came
 * from which sources, and removes those whose source is gone. A file that it cannot account for stays, with a warning.
 */
export class Copies {
  readonly #folders: BuildFolders
  readonly #recordFile: string
  #record: CopyRecord
  /** What the last run packed without making it: the copies among that, and the other files. */
  #unwanted: string[] = []
  #leftovers: string[] = []
  /** Overlays that were unpacked over an earlier version which had more files. */
  #mixedOverlays: string[] = []
  #backdated = new Set<string>()

  constructor(
    private readonly plan: Plan,
    private readonly settings: Settings,
    private readonly fingerprints: Fingerprints,
  ) {
    this.#folders = new BuildFolders(plan, settings)
    // In target/, the record is cleaned, cached and restored along with the files that it describes.
    const home = this.#folders.mavenOutput ?? toolFolder(workRoot(settings))
    this.#recordFile = path.join(home, 'tcd-copies')
    this.#record = load<CopyRecord>(this.#recordFile, 'copies') ?? { copies: new Map(), sources: [], configuration: '' }
  }

  /** Before a run: removes what came from a source that is gone. */
  removeOutdated(): string[] {
    const isReconfigured = this.#record.configuration !== this.#configuration()
    // Maven unpacks another version of an overlay over the last one, or not at all if its file is older.
    if (isReconfigured) this.#removeOverlays(this.#folders.overlays())
    const outdated = [...this.#record.copies].filter(([name, { sources }]) => {
      const isInClasses = this.#folders.nameInClasses(this.#absolute(name)) !== undefined
      return Object.entries(sources).some(([source, hash]) => {
        if (!isFile(this.#absolute(source))) return true
        // Maven overlooks an edit that has an older time, and a resource that a profile or an exclude has dropped.
        const mayBeDropped = isReconfigured && !name.endsWith('.class')
        return isInClasses && (mayBeDropped || this.#hashOf(this.#absolute(source)) !== hash)
      })
    })
    return this.#remove(outdated.map(([name]) => name))
  }

  /**
   * Before a run: makes the WAR plugin's copies look old. It copies only what is newer, and so now writes again each one
   * that it still wants, also where the source has an older time or another profile brings another file.
   */
  backdate(): void {
    const copies = this.#folders.assembledFiles().filter(({ file, name, origins }) => {
      const known = this.#record.copies.get(this.#relative(file))
      if (known?.isWanted) return false
      if (name.startsWith(LIBRARIES)) return true
      const isAsRecorded = known && Object.keys(known.sources).length > 0 && known.hash === this.#hashOf(file)
      return isAsRecorded || this.#isIdenticalToAny(file, origins)
    })
    this.#backdated = new Set(copies.map(({ file }) => file).filter(makeOld))
  }

  /** After a run: removes the copies that the tool packed but no longer makes, as after a change of profile. */
  removeUnwanted(): string[] {
    const removed = this.#remove(this.#unwanted)
    for (const name of removed) this.#record.copies.set(name, { sources: {}, isWanted: true })
    this.#backdated.clear()
    this.#removeOverlays(this.#mixedOverlays)
    return [...removed, ...this.#mixedOverlays.map((overlay) => this.#relative(overlay))]
  }

  /** Records what a run has made, and from what. */
  note(run: ToolOutput, war: string): void {
    const folders = this.#folders
    folders.learnFrom(run, war)
    const built = folders.files()
    const sources = run.files.filter((file) => folders.nameInWebapp(file) === undefined)
    const generated = built.filter(
      (file) => !folders.packedName(file) && (run.wrote(file) || MADE_BY_MAVEN.test(this.#relative(file))),
    )
    const finders = [sources, generated].map((files) => new SourceFinder(files, (file) => this.#hashOf(file)))
    const present = new Set(sources.filter((file) => !folders.holds(file)).map((file) => this.#relative(file)))
    const deleted = this.#record.sources.filter((name) => !present.has(name) && !isFile(this.#absolute(name)))
    const deletedStems = deleted.map(stemOf).filter((stem) => stem.length > 2)
    const copies = new Map<string, Copy>()
    const leftovers: string[] = []
    this.#unwanted = []

    for (const file of new Set([...built, ...sources.filter((each) => run.wrote(each)), ...this.#recorded()])) {
      const isWritten = run.wrote(file)
      const found = this.#sourcesOf(file, finders, isWritten)
      const copy = this.#accountFor(file, found, isWritten)
      if (copy) copies.set(this.#relative(file), copy)
      const isLeftover = copy
        ? this.#outlivesSource(file, copy, run, deletedStems)
        : found.length === 0 && folders.needsSource(file)
      if (isLeftover) leftovers.push(file)
      else if (copy && !isWritten && this.#backdated.has(file)) this.#unwanted.push(this.#relative(file))
    }
    this.#mixedOverlays = folders.overlays().filter((overlay) => {
      const files = built.filter((file) => isBelow(overlay, file))
      const written = files.filter((file) => run.wrote(file)).length
      // A step that patches an overlay writes only a few of its files.
      return written < files.length && written > files.length / 2
    })
    this.#leftovers = folders.packedAmong(leftovers, war)
    // The run itself may have deleted a source, as a bundler does with its last bundle.
    for (const name of this.#leftovers.map((file) => this.#relative(file)))
      if (this.#hasLostSource(copies.get(name))) this.#unwanted.push(name)
    // The warning is to come again until the file is gone.
    const remembered = [...present, ...(this.#leftovers.length > 0 ? deleted : [])]
    this.#record = { copies, sources: remembered, configuration: this.#configuration() }
    save(this.#recordFile, this.#record, 'copies')
  }

  warnings(): Finding[] {
    const names = this.#leftovers.map((file) => relativePath(this.settings.basedir, file))
    const [first] = names
    if (!first) return []
    const more = names.length > MOST_NAMED ? ` and ${count(names.length - MOST_NAMED, 'other file')}` : ''
    const clean = this.plan.tool === 'maven' ? ', or run "mvn clean"' : ''
    const found = finding(
      'leftover-file',
      { file: first },
      `the WAR holds what ${this.plan.name} did not make in this run, and what may be left from a deleted source: ${names.slice(0, MOST_NAMED).join(', ')}${more}`,
      `delete what is left over${clean}; if an earlier step puts it there, add leftover-file to the setting ignore`,
    )
    return [{ ...found, path: first }]
  }

  /** What a file may have come from: a file of the project, or else one that the build has generated or unpacked. */
  #sourcesOf(file: string, [inProject, inOutput]: SourceFinder[], isWritten: boolean): string[] {
    const packed = this.#folders.packedName(file)
    if (packed === undefined) return inProject?.identicalTo(file) ?? []
    const lookIn = (finder?: SourceFinder): string[] | undefined => {
      const identical = finder?.identicalTo(file, packed)
      const found = identical?.length === 0 && file.endsWith('.class') ? finder?.ofClass(file, packed) : identical
      return found?.length ? found : undefined
    }
    // A filtered copy differs from its source, and Maven leaves it alone in target/classes while it stays the same.
    const mayBeFiltered = isWritten || this.#folders.isOnClassPath(file)
    return lookIn(inProject) ?? lookIn(inOutput) ?? (mayBeFiltered ? this.#folders.namesakesOf(file) : [])
  }

  /** Undefined for a file that may be another step's work, and for one that is neither packed nor a copy. */
  #accountFor(file: string, sources: string[], isWritten: boolean): Copy | undefined {
    const known = this.#record.copies.get(this.#relative(file))
    if (!isWritten && known && known.hash === this.#hashOf(file)) return known
    const folders = this.#folders
    const isPluginsCopy = this.#backdated.has(file) && !folders.nameInWebapp(file)?.startsWith(LIBRARIES)
    const isAccounted =
      sources.length > 0
        ? isWritten || isPluginsCopy || folders.isPlainCopy(file, sources)
        : isWritten && folders.packedName(file) !== undefined
    if (!isAccounted) return undefined
    const hashes = sources.map((source) => [this.#relative(source), this.#hashOf(source)] as const)
    return { hash: this.#hashOf(file), sources: Object.fromEntries(hashes), isWanted: known?.isWanted }
  }

  #hasLostSource(copy?: Copy): boolean {
    return Object.keys(copy?.sources ?? {}).some((name) => !isFile(this.#absolute(name)))
  }

  #outlivesSource(file: string, copy: Copy, run: ToolOutput, deletedStems: string[]): boolean {
    const sources = Object.keys(copy.sources).map((name) => this.#absolute(name))
    if (this.#hasLostSource(copy)) return true
    // Only its name links a generated file to its source, as with site.min.js or OrderMapperImpl.class.
    const isGenerated = sources.every((source) => this.#folders.holds(source) && !run.wrote(source))
    const isMadeAnew = run.wrote(file) && (sources.length === 0 || !file.endsWith('.class'))
    return isGenerated && !isMadeAnew && deletedStems.some((stem) => stemOf(file).includes(stem))
  }

  /** Removes those that lie in the build's folders and are still as the build left them. */
  #remove(names: string[]): string[] {
    const removable = names.filter((name) => {
      const [file, hash] = [this.#absolute(name), this.#record.copies.get(name)?.hash]
      return hash !== undefined && this.#folders.holds(file) && this.#hashOf(file) === hash
    })
    const files = removable.map((name) => this.#absolute(name))
    for (const file of files) {
      remove(file)
      this.#folders.removeEmptyParents(file)
    }
    // Maven packs a module's jar again only if one of its files is newer, which a removed file is not.
    for (const { classes, output, isWar } of this.plan.project?.modules ?? []) {
      if (isWar || !classes || !files.some((file) => isBelow(classes, file))) continue
      for (const jar of namesIn(output).filter((name) => name.endsWith('.jar'))) makeOld(path.join(output, jar))
    }
    return removable
  }

  /** Removes unpacked overlays and the copies of their files. Maven makes both again. */
  #removeOverlays(overlays: string[]): void {
    if (overlays.length === 0) return
    for (const { file, origins } of this.#folders.assembledFiles()) {
      const inOverlays = origins.filter((origin) => overlays.some((overlay) => isBelow(overlay, origin)))
      if (!this.#isIdenticalToAny(file, inOverlays)) continue
      remove(file)
      this.#folders.removeEmptyParents(file)
    }
    overlays.forEach(remove)
  }

  #isIdenticalToAny(file: string, others: string[]): boolean {
    return others.some((other) => isFile(other) && this.#hashOf(other) === this.#hashOf(file))
  }

  /** Stands for what usually chooses Maven's resources. */
  #configuration(): string {
    const { project, args, folder } = this.plan
    const others = [path.join(folder, '.mvn/maven.config'), path.join(os.homedir(), '.m2/settings.xml')]
    const text = [...(project?.buildFiles.values() ?? []), ...others.map(textIn)].join('\n')
    const variables = [
      ...Array.from(text.matchAll(/\benv\.(\w+)/g), ([, name = '']) => name),
      'MAVEN_ARGS',
      'MAVEN_OPTS',
    ]
    return keyOf(
      text,
      args,
      variables.map((name) => this.settings.env[name]),
    )
  }

  #recorded(): string[] {
    return [...this.#record.copies.keys()].map((name) => this.#absolute(name)).filter(isFile)
  }

  #hashOf(file: string): string | undefined {
    try {
      return this.fingerprints.of(file)
    } catch {
      // It is gone, or closed to this user.
      return undefined
    }
  }

  #absolute(name: string): string {
    return path.resolve(this.plan.folder, name)
  }

  #relative(file: string): string {
    return relativePath(this.plan.folder, file)
  }
}
