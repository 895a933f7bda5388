import { dotted, folderOf, packageOf, slashed } from '../formats/java-names.js'
import { XML_LIMITS, type XmlFile } from '../formats/xml.js'
import { Zip, ZipError } from '../formats/zip.js'
import { isFolder } from '../support/files.js'
import type { Finding } from '../support/finding.js'
import { groupBy } from '../support/maps.js'
import type { Api } from '../toolchain/lines.js'
import { readXml, tooLarge } from './descriptor.js'
import { classesInFolder, classesInJar, type ClassFiles, type ReadJar, type Scan } from './jar-classes.js'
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
  /** The fragment, the TLDs and the list of initializers. One that is too large is undefined. */
  descriptors: Map<string, Buffer | undefined>
  /** javac refuses a jar in which a path has a part such as `./`. */
  hasOddNames?: boolean
  /** Maven's `group:artifact` and version. */
  coordinates?: { id: string; version: string }
}

interface LibrarySummary extends Pick<Scan, 'javaLevel' | 'optional'> {
  apis: Api[]
  webApiShare: number
  /** The classes that declare a servlet, filter or listener by an annotation. */
  annotated: JavaClass[]
  /** What they need that some Tomcat or Java lacks. */
  nonPortable: Links[]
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
  /** Keeps a small result for as long as the library stays the same. */
  cached<T>(topic: string, read: () => T): T
}

export function libraryOf(name: string, file: string, memo?: JarMemo): Library {
  const isJar = !isFolder(file)
  let zip: Zip | undefined
  const readJar: ReadJar = (read, otherwise) => {
    try {
      return read((zip ??= new Zip(file)))
    } catch (error) {
      if (error instanceof ZipError) return otherwise(error.reason)
      throw error
    } finally {
      zip?.close()
    }
  }
  const classFiles = isJar ? classesInJar(readJar) : classesInFolder(file)
  const results = new Map<string, unknown>()
  const cached = <T>(topic: string, read: () => T): T => {
    if (!results.has(topic)) results.set(topic, isJar && memo ? memo(file, topic, read) : read())
    return results.get(topic) as T
  }
  return {
    ...(isJar ? cached('listing', () => readJar(readListing, emptyListing)) : emptyListing()),
    name,
    path: file,
    classFiles,
    cached,
    packages: () => cached('packages', () => new Set([...new Set(classFiles.names().map(folderOf))].map(dotted))),
    classNamed: (type) => cached(`class ${type}`, () => readClassFiles([classFiles.read(`${slashed(type)}.class`)]))[0],
    summary: () => cached('summary', () => summaryOf(classFiles.scan())),
  }
}

const emptyListing = (damage?: string): Listing => ({ damage, metadata: [], descriptors: new Map() })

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
    webApiShare: users.length / Math.max(count, 1),
    annotated: users.filter(({ components }) => components.length > 0),
    nonPortable: nonPortableLinksIn(classFiles),
    optional,
  }
}

export function findClass(libraries: Library[], name: string): { library: Library; type: JavaClass } | undefined {
  const inPackage = packageOf(name)
  for (const library of libraries) {
    const type = library.packages().has(inPackage) ? library.classNamed(name) : undefined
    if (type) return { library, type }
  }
  return undefined
}

export const byPackage = (libraries: Library[]): Map<string, Library[]> => groupBy(libraries, (jar) => jar.packages())

export function descriptorIn({ name, descriptors }: Library, entry: string): XmlFile | Finding | undefined {
  if (!descriptors.has(entry)) return undefined
  const bytes = descriptors.get(entry)
  return bytes ? readXml(`${name}!/${entry}`, bytes) : tooLarge(`${name}!/${entry}`)
}

/** These are large and seldom change, so a build reads them late, and keeps what it has made of them. */
export const tldsIn = (library: Library): (XmlFile | Finding)[] =>
  library.metadata.filter(isTldEntry).flatMap((entry) => descriptorIn(library, entry) ?? [])

/** Gives the URI of each TLD, where the text shows it plainly. The others are for Jasper to parse. */
export const urisIn = (library: Library): [entry: string, uri?: string][] =>
  library.cached('uris', () =>
    library.metadata.filter(isTldEntry).map((entry) => {
      const text = library.descriptors.get(entry)?.toString('latin1') ?? ''
      const uris = [...text.replace(/<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>/g, '\0').matchAll(/<uri>([^]*?)<\/uri>/g)]
      const uri = uris.length === 1 ? uris[0]?.[1]?.trim() : undefined
      return uri && /^[\w:/.#-]+$/.test(uri) ? [entry, uri] : [entry]
    }),
  )
