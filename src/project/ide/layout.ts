import fs from 'node:fs'
import path from 'node:path'
import { Properties } from 'properties-file/parser'
import type { Element } from '../../formats/xml.js'
import { errorCode } from '../../support/errors.js'
import { contains, isFile, isFolder, namesIn, relativePath, textIn } from '../../support/files.js'
import { readXml } from '../../webapp/descriptor.js'
import { filesOfProject, innermost } from '../model/paths.js'

export const CLASSES = 'WEB-INF/classes'
export const LIB = 'WEB-INF/lib'

const SERVER_API =
  /(^|[/\\])((servlet|jsp|el|annotations|websocket)-api|(javax|jakarta)\.(servlet(\.jsp)?|el|websocket)(-api)?|catalina|jasper)(-[\d.]+)?\.jar$/

/** Tells whether Tomcat itself has the classes of a jar. */
export const isServerApi = (jar: string): boolean => SERVER_API.test(jar)

/** Joins the parts of a place in the WAR, with no slash at either end. */
export const placeIn = (...parts: (string | undefined)[]): string =>
  parts
    .flatMap((part) => part?.split(/[/\\]/) ?? [])
    .filter((name) => name && name !== '.')
    .join('/')

/** Where the parts of an application lie, gathered from build.xml, an IDE's metadata or the usual places. Paths are absolute. */
export class ProjectLayout {
  /** The web folders to choose from, where the metadata describes several applications. */
  webFolders: string[] = []
  encoding?: string
  /** The Java level that the sources are written for. */
  javaLevel?: number
  readonly sources = new Set<string>()
  /** Source folders that are known, and meant to stay out of the WAR. */
  readonly tests = new Set<string>()
  readonly packed = new Set<string>()
  readonly provided = new Set<string>()
  readonly overlays: [source: string, place: string][] = []
  readonly excluded: string[] = []
  /** What the metadata asks for and tcd could not follow. */
  readonly problems: string[] = []
  /** The libraries that the metadata names and this disk lacks, each with whether it would be packed. */
  readonly missing = new Map<string, boolean>()
  /** The files of metadata that cannot be read, each with its fault. */
  readonly faults = new Set<string>()
  #files?: string[]

  constructor(
    readonly basedir: string,
    public webapp?: string,
  ) {}

  get hasApplication(): boolean {
    return (
      this.webapp !== undefined || this.overlays.some(([, place]) => place === 'WEB-INF' || place === 'WEB-INF/web.xml')
    )
  }

  get files(): string[] {
    return (this.#files ??= filesOfProject(this.basedir))
  }

  /** Gives what a path of the metadata names on this disk, if anything. Windows takes either separator and any letter case. */
  find(written: string, from = this.basedir): string | undefined {
    const text = written.replaceAll('\\', '/')
    if (fs.existsSync(path.resolve(from, text))) return path.resolve(from, text)
    if (/^([a-z]:|\/)/i.test(text)) return undefined
    const step = (folder: string | undefined, name: string): string | undefined => {
      const actual = /^\.*$/.test(name)
        ? name
        : namesIn(folder ?? '').find((each) => each.toLowerCase() === name.toLowerCase())
      return folder && actual !== undefined ? path.join(folder, actual) : undefined
    }
    return text.split('/').reduce(step, from)
  }

  addSources(written: string, found: string | undefined, origin: string): void {
    if (found === this.basedir)
      this.problems.push(
        `${origin} takes the project's root as a source folder, which would pack all of it: move the sources into a folder, and name that in sources`,
      )
    else if (found && isFolder(found)) this.sources.add(found)
    else
      this.problems.push(
        `the source folder ${written} (${origin}) was not found: if it is not just empty, add it to sources`,
      )
  }

  /** Adds a folder at its place in the WAR, or a file under its name there, unless it is there already. */
  addContent(source: string, place: string): void {
    const folders = [...(this.webapp ? [[this.webapp, '']] : []), ...this.overlays]
    const isThere = ([folder = '', at = '']: string[]): boolean =>
      contains(folder, source) && placeIn(at, path.relative(folder, source)) === place
    if (folders.some(isThere)) return
    const isJar = isFile(source) && place === placeIn(LIB, path.basename(source)) && place.endsWith('.jar')
    if (isJar || place === LIB) this.packed.add(source)
    else if (place !== CLASSES || !this.sources.has(source)) this.overlays.push([source, place])
  }

  /** Leaves a file or folder of the WAR out. A character that a glob or a list would misread becomes a wildcard. */
  exclude(place: string | undefined): void {
    if (place) this.excluded.push(`/${place.replace(/[,*[\]{}()!]/g, '?')}`)
  }

  /** Takes a level as any tool writes it, such as 1.8, JDK_1_8 or JavaSE-17. The newest wins. */
  addJavaLevel(written: string | undefined): void {
    const level = Number(/^(?:JDK_|JavaSE-|J2SE-)?(?:1[._])?(\d\d?)(?!\d)/.exec(written ?? '')?.[1])
    if (level) this.javaLevel = Math.max(level, this.javaLevel ?? 0)
  }

  /** Takes the encoding that most sources have. The innermost folder around a file gives its encoding. */
  chooseEncoding(stated: { folder: string; encoding: string }[], ide: string): void {
    const encodings = this.files
      .filter((file) => file.endsWith('.java') && [...this.sources].some((folder) => contains(folder, file)))
      .map((file) => innermost(stated, file)?.encoding)
    const uses = (encoding?: string): number => encodings.filter((each) => each === encoding).length
    const [usual, ...others] = [...new Set(encodings)].filter(Boolean).sort((a, b) => uses(b) - uses(a))
    this.encoding = usual
    if (others.length > 0)
      this.problems.push(
        `${ide} has some sources in ${others.join(' and ')}, but javac reads all in one encoding: save them as ${usual}`,
      )
  }

  addJar(written: string, found: string | undefined, isPacked: boolean): void {
    const name = path.posix.basename(written.replaceAll('\\', '/'))
    // The project often has a copy of what the metadata finds on its author's disk.
    const copies = found ? [] : this.files.filter((file) => path.basename(file) === name)
    const jar = found ?? copies.find((file) => this.isInLib(file)) ?? copies[0]
    if (!jar && isServerApi(name)) return
    if (!jar) return this.addMissingLibrary(written, isPacked)
    if (this.isInLib(jar) || isFile(path.join(this.webapp ?? '', LIB, name))) return
    if (!found)
      this.problems.push(
        `the library ${written} was not found, so ${relativePath(this.basedir, jar)} is used in its place`,
      )
    if (isPacked && isFolder(jar)) this.sources.add(jar)
    else (isPacked ? this.packed : this.provided).add(jar)
  }

  addMissingLibrary(library: string, isPacked: boolean): void {
    this.missing.set(library, isPacked || this.missing.get(library) === true)
  }

  addMissingContent(what: string, origin: string): void {
    this.problems.push(`${what} (${origin}) was not found, and is left out`)
  }

  /** Gives the root element of a file of metadata, if it is there and can be read. */
  xml(name: string, from = this.basedir, rootName?: string): Element | undefined {
    const { root, fault } = readMetadata(path.resolve(from, name), this.basedir, rootName)
    if (fault) this.faults.add(fault)
    return root
  }

  isInLib(file: string): boolean {
    return this.webapp !== undefined && path.dirname(file) === path.join(this.webapp, LIB)
  }
}

export const propertiesIn = (file: string): Record<string, string> => new Properties(textIn(file)).toObject()

/** Reads a build file or a file of an IDE. One that is not there has neither a root element nor a fault. */
export function readMetadata(file: string, basedir: string, rootName?: string): { root?: Element; fault?: string } {
  const name = relativePath(basedir, file)
  const unreadable = (reason: string): { fault: string } => ({ fault: `${name} cannot be read: ${reason}` })
  let bytes: Buffer
  try {
    bytes = fs.readFileSync(file)
  } catch (error) {
    const code = errorCode(error)
    if (code === 'ENOENT' || code === 'ENOTDIR') return {}
    return unreadable(code === 'EISDIR' ? 'it is a folder' : `the system refuses to open it (${code})`)
  }
  if (bytes.toString().trim() === '') return unreadable('it is empty')
  const document = readXml(name, bytes)
  if (!('root' in document)) return unreadable(document.message + (document.line ? ` (line ${document.line})` : ''))
  const { root } = document
  return !rootName || root.name === rootName ? { root } : unreadable(`it starts with <${root.name}>, not <${rootName}>`)
}
