import { dotted, packageOf, slashed } from '../formats/java-names.js'
import { XML_LIMITS } from '../formats/xml.js'
import { Zip, ZipError } from '../formats/zip.js'
import { isFolder } from '../support/files.js'
import type { Api } from '../toolchain/lines.js'
import { classesInFolder, classesInJar, type ClassFiles, type Scan } from './jar-classes.js'
import { type JavaClass, readClassFile } from './java-class.js'
import { type Links, nonPortableLinksIn } from './links.js'

export const FRAGMENT = 'META-INF/web-fragment.xml'
export const RESOURCES = 'META-INF/resources/'

/** What a jar's directory and descriptors say, with no class read. */
interface Listing {
  /** Why the jar cannot be read, if it cannot. */
  damage?: string
  /** The names of its entries below META-INF, but for the classes of other Java levels. */
  metadata: string[]
  /** Its fragment, TLDs and list of initializers; undefined for one that is too large. */
  descriptors: Map<string, Buffer | undefined>
  /** Whether an entry's path has a part such as `./`. */
  hasOddNames?: boolean
  /** Maven's `group:artifact` and version. */
  coordinates?: { id: string; version: string }
}

/** What a library's classes say together. */
export interface LibrarySummary {
  /** The Java level that most of them need. */
  javaLevel: number
  apis: Api[]
  /** The share of them that use a web API. */
  share: number
  /** Those with an annotation that declares a component. */
  annotated: JavaClass[]
  /** What they need that some Tomcat or Java lacks. */
  nonPortable: Links[]
  /** The packages, with slashes, that the manifest says it can do without. */
  optional: string[]
}

/** Lets a build keep what was read from a jar for as long as the jar's bytes stay the same. */
export type JarMemo = <T>(jar: string, topic: string, read: () => T) => T

export const isTldEntry = (name: string): boolean => name.startsWith('META-INF/') && name.endsWith('.tld')

/** A jar, or a folder of classes. All but its listing is read on first use. */
export interface Library extends Listing {
  name: string
  path: string
  classFiles: ClassFiles
  packages(): Set<string>
  classNamed(name: string): JavaClass | undefined
  /** This inflates the classes, so a build puts it off until the JVM is busy. */
  summary(): LibrarySummary
  /** Keeps a small result for as long as the library stays the same. `scan` is shared by all topics. */
  cached<T>(topic: string, work: (scan: () => Scan) => T): T
}

const uncached: JarMemo = (_jar, _topic, read) => read()

export function libraryOf(name: string, file: string, memo = uncached): Library {
  const isJar = !isFolder(file)
  let zip: Zip | undefined
  const open = <T>(read: (jar: Zip) => T): T => {
    try {
      return read((zip ??= new Zip(file)))
    } finally {
      zip?.close()
    }
  }
  const classFiles = isJar ? classesInJar(open) : classesInFolder(file)
  const results = new Map<string, unknown>()
  let scan: Scan | undefined
  const cached: Library['cached'] = <T>(topic: string, work: (scan: () => Scan) => T): T => {
    const read = (): T => work(() => (scan ??= classFiles.scan()))
    if (!results.has(topic)) results.set(topic, isJar ? memo(file, topic, read) : read())
    return results.get(topic) as T
  }
  return {
    ...(isJar ? cached('listing', () => listingOf(open)) : { metadata: [], descriptors: new Map() }),
    name,
    path: file,
    classFiles,
    cached,
    packages: () => cached('packages', () => packagesOf(classFiles.names())),
    classNamed: (type) => cached(`class ${type}`, () => readClassFiles([classFiles.read(`${slashed(type)}.class`)]))[0],
    summary: () => cached('summary', (scan) => summaryOf(scan())),
  }
}

function listingOf(open: <T>(read: (jar: Zip) => T) => T): Listing {
  try {
    return open(readListing)
  } catch (error) {
    if (error instanceof ZipError) return { damage: error.message, metadata: [], descriptors: new Map() }
    throw error
  }
}

function readListing(jar: Zip): Listing {
  const metadata = jar.names.filter(
    (name) => name.startsWith('META-INF/') && !/\/$|^META-INF\/versions\/.*\.class$/.test(name),
  )
  const descriptors = metadata
    .filter((name) => name === FRAGMENT || isTldEntry(name) || name.endsWith('.ServletContainerInitializer'))
    .map((name) => jar.entryAt(jar.names.indexOf(name)))
  const poms = metadata.filter((name) => name.endsWith('/pom.properties'))
  const pom = poms.length === 1 ? String(jar.readNamed(poms[0] ?? '')) : ''
  const [group, artifact, version] = ['groupId', 'artifactId', 'version'].map(
    (key) => new RegExp(`^${key}=(.+)`, 'm').exec(pom)?.[1],
  )
  return {
    metadata,
    hasOddNames: /[\n/]\.\.?[\n/]/.test(`\n${jar.names.join('\n')}\n`),
    descriptors: new Map(
      descriptors.map((entry) => [entry.name, entry.size > XML_LIMITS.bytes ? undefined : jar.read(entry)]),
    ),
    coordinates: version ? { id: `${group}:${artifact}`, version } : undefined,
  }
}

function packagesOf(classFiles: string[]): Set<string> {
  const folders = new Set(classFiles.map((name) => name.slice(0, Math.max(0, name.lastIndexOf('/')))))
  return new Set([...folders].map(dotted))
}

/** Drops the classes' bytes, so that the result is small enough to cache. */
export const readClassFiles = (classFiles: (Buffer | undefined)[]): JavaClass[] =>
  classFiles
    .flatMap((bytes) => (bytes && readClassFile(bytes)) ?? [])
    .map((type) => ({ ...type, classFile: undefined }))

function summaryOf({ classFiles, count, javaLevel, optional }: Scan): LibrarySummary {
  const users = readClassFiles(classFiles).filter(({ apis }) => apis.length > 0)
  return {
    javaLevel,
    apis: [...new Set(users.flatMap(({ apis }) => apis))],
    share: users.length / Math.max(count, 1),
    annotated: users.filter(({ components }) => components.length > 0),
    nonPortable: nonPortableLinksIn(classFiles),
    optional,
  }
}

/** The class as the first library that has it gives it. */
export function findClass(libraries: Library[], name: string): { library: Library; type: JavaClass } | undefined {
  const inPackage = packageOf(name)
  for (const library of libraries) {
    const type = library.packages().has(inPackage) ? library.classNamed(name) : undefined
    if (type) return { library, type }
  }
  return undefined
}
