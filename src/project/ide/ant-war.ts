import path from 'node:path'
import { type Element, select } from '../../formats/xml.js'
import { splitPaths } from '../../settings/values.js'
import { contains, isFolder, relativePath } from '../../support/files.js'
import { filesOfProject } from '../model/paths.js'
import type { AntBuild, FileSet } from './ant-build.js'
import { CLASSES, LIB, placeIn } from './layout.js'

/** Files of one folder of the project that reach the WAR. */
export interface Part {
  folder: string
  /** The folder's place in the WAR. It has none where its files are renamed on the way. */
  place?: string
  /** Each file, by its name in the WAR. */
  files: Map<string, string>
}

/** Where a set's files go in the WAR, and which names the later tasks let through. */
interface Destination {
  place: string
  accepts: (name: string) => boolean
}

const PLACE_OF_SET: Record<string, string> = {
  fileset: '',
  zipfileset: '',
  lib: LIB,
  classes: CLASSES,
  webinf: 'WEB-INF',
  metainf: 'META-INF',
}
const PATTERN = /^(include|exclude|patternset)$/

/** Follows each part of Ant's WAR back, through the tasks that copy and compile, to the project's own files. */
export class AntWar {
  readonly parts: Part[] = []
  /** The javac tasks whose classes reach the WAR. */
  readonly compilers = new Set<Element>()
  /** What the build does to the WAR that no setting can say. */
  readonly unsupported = new Set<string>()

  constructor(
    private readonly build: AntBuild,
    private readonly basedir: string,
    war: Element,
  ) {
    const everything = { place: '', accepts: () => true }
    this.#addArchive(war, everything, build.tasks)
    const webXml = build.path(war, 'webxml')
    if (webXml) this.#addFile(webXml, 'WEB-INF/web.xml', build.tasks)
  }

  #addArchive(archive: Element, destination: Destination, earlier: Element[]): void {
    const { build } = this
    const folder = build.path(archive, 'basedir')
    if (folder) this.#addSet(build.fileSet(archive, folder)!, destination, earlier)
    for (const child of archive.children.filter(({ name }) => !PATTERN.test(name) && name !== 'manifest')) {
      const set = this.#setOf(child, archive)
      if (!set) continue
      const place = placeIn(destination.place, build.value(child, 'prefix') ?? PLACE_OF_SET[child.name])
      const fullPath = build.value(child, 'fullpath')
      const files = fullPath ? [build.path(child, 'file') ?? this.#filesOf(set.folder).filter(set.selects)].flat() : []
      for (const file of files) this.#addFile(file, placeIn(destination.place, fullPath), earlier)
      if (!fullPath) this.#addSet(set, { ...destination, place }, earlier)
    }
  }

  #setOf(child: Element, task: Element): FileSet | undefined {
    const element = this.build.referred(child)
    const set = child.name in PLACE_OF_SET ? this.build.fileSet(element) : undefined
    if (!set) this.unsupported.add(`has <${child.name}> in <${task.name}>`)
    const selector = set && element.children.find(({ name }) => !PATTERN.test(name))
    if (selector) this.unsupported.add(`chooses files with <${selector.name}>`)
    return set
  }

  #addSet(set: FileSet, { place, accepts }: Destination, earlier: Element[]): void {
    const nameOf = (file: string): string => placeIn(place, relativePath(set.folder, file))
    const isWanted = (name: string): boolean =>
      accepts(name) && set.selects(path.join(set.folder, name.slice(place.length)))
    const files = this.#filesOf(set.folder).filter((file) => isWanted(nameOf(file)))
    if (files.length > 0)
      this.parts.push({ folder: set.folder, place, files: new Map(files.map((file) => [nameOf(file), file])) })

    let isBuilt = false
    for (const [index, task] of earlier.entries()) {
      const output = this.#outputOf(task)
      if (!output) continue
      const before = earlier.slice(0, index)
      if (contains(set.folder, output)) this.#addOutput(task, { place: nameOf(output), accepts: isWanted }, before)
      else if (task.name === 'copy' && contains(output, set.folder))
        this.#addCopy(task, { place, accepts: isWanted }, before, path.relative(output, set.folder))
      else continue
      isBuilt = true
    }
    if (!isBuilt && (!isFolder(set.folder) || this.build.isOutput(set.folder))) this.#noteMissing(set.folder)
  }

  #outputOf(task: Element): string | undefined {
    if (task.name === 'javac') return this.build.path(task, 'destdir') ?? this.build.path(task, 'srcdir')
    return /^(copy|jar)$/.test(task.name) ? this.build.path(task, 'todir', 'tofile', 'destfile', 'jarfile') : undefined
  }

  #addOutput(task: Element, destination: Destination, earlier: Element[]): void {
    const { place, accepts } = destination
    if (task.name === 'copy') this.#addCopy(task, destination, earlier)
    else if (task.name === 'javac') {
      if (place === CLASSES) this.#addCompiler(task, destination, earlier)
    } else if (accepts(place)) {
      // The classes of the project's own jar work as well from WEB-INF/classes.
      if (path.posix.dirname(place) === LIB) this.#addArchive(task, { place: CLASSES, accepts: () => true }, earlier)
      else this.unsupported.add(`builds ${place}`)
    }
  }

  /** With `inner`, only that folder of the copy goes to the destination. */
  #addCopy(task: Element, destination: Destination, earlier: Element[], inner = ''): void {
    const { build } = this
    const isOn = (name: string): boolean => /^(true|yes|on)$/.test(build.value(task, name) ?? '')
    const addByName = (file: string, name = placeIn(destination.place, path.basename(file))): void => {
      if (!inner && destination.accepts(name)) this.#addFile(file, name, earlier)
    }
    if (isOn('filtering')) this.unsupported.add('filters the files that it copies')
    const file = build.path(task, 'file')
    if (file) addByName(file, build.value(task, 'tofile') ? destination.place : undefined)
    for (const set of task.children.flatMap((child) => this.#setOf(child, task) ?? [])) {
      const folder = path.join(set.folder, inner)
      if (isOn('flatten')) for (const each of this.#filesOf(folder).filter(set.selects)) addByName(each)
      else if (!inner || isFolder(folder)) this.#addSet({ ...set, folder }, destination, earlier)
    }
  }

  #addCompiler(task: Element, { accepts }: Destination, earlier: Element[]): void {
    const { build } = this
    this.compilers.add(task)
    const written = [task, ...select(task, 'src')].flatMap(
      (each) => build.value(each, 'srcdir', 'path', 'location') ?? [],
    )
    if (written.length === 0) this.unsupported.add('names its sources in a way that tcd does not read')
    const isPacked = (name: string): boolean => name.endsWith('.java') && accepts(name.replace(/java$/, 'class'))
    for (const folder of written.flatMap(splitPaths))
      this.#addSet(build.fileSet(task, build.resolve(folder))!, { place: CLASSES, accepts: isPacked }, earlier)
  }

  #addFile(file: string, name: string, earlier: Element[]): void {
    const start = this.parts.length
    const folder = path.dirname(file)
    const place = path.basename(file) === path.posix.basename(name) ? placeIn(path.posix.dirname(name)) : undefined
    const alone = { folder, selects: (each: string) => each === file }
    this.#addSet(alone, { place: place ?? '', accepts: () => true }, earlier)
    const found = this.parts.splice(start).flatMap(({ files }) => [...files.values()])
    if (found.length > 0) this.parts.push({ folder, files: new Map([[name, found.at(-1)!]]) })
    else this.#noteMissing(file)
  }

  #filesOf(folder: string): string[] {
    return filesOfProject(folder, folder === this.basedir).filter((file) => !this.build.isOutput(file))
  }

  #noteMissing(file: string): void {
    this.unsupported.add(`packs ${relativePath(this.basedir, file)}, which is not among the project's files`)
  }
}
