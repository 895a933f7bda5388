import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import type { Fingerprints } from '../assembly/fingerprints.js'
import { workRoot } from '../assembly/layout.js'
import { load, save } from '../assembly/store.js'
import type { Settings } from '../settings/settings.js'
import { isFile, namesIn, relativePath, remove } from '../support/files.js'
import { type Finding, finding } from '../support/finding.js'
import { keyOf } from '../support/hash.js'
import { count } from '../support/text.js'
import { BuildFolders, isBelow } from './build-folders.js'
import type { Run } from './main-war.js'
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
/** Unpacked overlays and generated sources. */
const MADE_BY_MAVEN = /\/(war\/work|generated[\w-]*)\//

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

  /** After a run: removes the copies that Maven packed but no longer makes, as after a change of profile. */
  removeUnwanted(): string[] {
    const removed = this.#remove(this.#unwanted)
    for (const name of removed) this.#record.copies.set(name, { sources: {}, isWanted: true })
    return removed
  }

  /** Records what a run has made, and from what. */
  note(run: Run, war: string): void {
    const folders = this.#folders
    folders.learnFrom(run, war)
    const built = folders.files()
    const sources = new Set(run.files.filter((file) => folders.nameInWebapp(file) === undefined))
    const inProject = new SourceFinder(sources, (file) => this.#hashOf(file))
    const generated = built.filter(
      (file) => !folders.packedName(file) && (run.wrote(file) || MADE_BY_MAVEN.test(this.#relative(file))),
    )
    const inOutput = new SourceFinder(generated, (file) => this.#hashOf(file))
    const deleted = this.#record.sources.filter(
      (name) => !sources.has(this.#absolute(name)) && !isFile(this.#absolute(name)),
    )
    const deletedStems = deleted.map(stemOf).filter((stem) => stem.length > 2)
    const copies = new Map<string, Copy>()
    this.#unwanted = []
    this.#leftovers = []

    for (const file of new Set([...built, ...[...sources].filter((each) => run.wrote(each)), ...this.#recorded()])) {
      const name = this.#relative(file)
      const known = this.#record.copies.get(name)
      const isWritten = run.wrote(file)
      const isPacked = folders.packedName(file) !== undefined
      let from = this.#sourcesOf(file, inProject, isWritten)
      if (from.length === 0 && isPacked) from = this.#sourcesOf(file, inOutput, isWritten)
      const isAsRecorded = !isWritten && known !== undefined && known.hash === this.#hashOf(file)
      const isSeen = isWritten || (from.length > 0 && folders.isPlainCopy(file, from))
      const copy = isAsRecorded ? known : isSeen && (isPacked || from.length > 0) && this.#copyOf(file, from, known)
      if (!copy) {
        if (isPacked && from.length === 0 && !folders.isKeptByHand(file)) this.#leftovers.push(file)
        continue
      }
      const origins = Object.keys(copy.sources).map((source) => this.#absolute(source))
      const isCopied = origins.length > 0 || folders.nameInWebapp(file)?.startsWith('WEB-INF/lib/')
      // Only its name links a generated file to its source, as with site.min.js or OrderMapperImpl.class.
      const isGenerated = origins.every((origin) => folders.holds(origin) && !run.wrote(origin))
      const isFresh = isWritten && (origins.length === 0 || !file.endsWith('.class'))
      const isOrphan = isGenerated && !isFresh && deletedStems.some((stem) => stemOf(file).includes(stem))
      copies.set(name, copy)
      if (isOrphan || !origins.every(isFile)) this.#leftovers.push(file)
      // Maven's WAR plugin writes every file that it wants, on every run.
      else if (!isWritten && isCopied && !copy.isWanted && folders.nameInWebapp(file)) this.#unwanted.push(name)
    }
    this.#leftovers = folders.packedAmong(this.#leftovers, war)
    const names = [...sources].filter((file) => !folders.holds(file)).map((file) => this.#relative(file))
    // The warning is to come again until the file is gone.
    if (this.#leftovers.length > 0) names.push(...deleted)
    this.#record = { copies, sources: names, configuration: this.#configuration() }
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

  #sourcesOf(file: string, finder: SourceFinder, isWritten: boolean): string[] {
    const packed = this.#folders.packedName(file)
    const identical = finder.identicalTo(file, packed)
    if (identical.length > 0 || packed === undefined) return identical
    if (file.endsWith('.class')) return finder.ofClass(file, packed)
    // A filtered copy differs from its source, and Maven leaves it alone in target/classes while it stays the same.
    const isFiltered = isWritten || this.#folders.nameInClasses(file) !== undefined
    return isFiltered ? finder.at(packed) : []
  }

  #copyOf(file: string, sources: string[], before?: Copy): Copy {
    const hashes = sources.map((source) => [this.#relative(source), this.#hashOf(source)] as const)
    return { hash: this.#hashOf(file), sources: Object.fromEntries(hashes), isWanted: before?.isWanted }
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
      for (const jar of namesIn(output).filter((name) => name.endsWith('.jar')))
        fs.utimesSync(path.join(output, jar), 1, 1)
    }
    return removable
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
