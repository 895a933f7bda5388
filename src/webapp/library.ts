import fs from 'node:fs'
import path from 'node:path'
import { filesBelow, isFolder } from '../support/files.js'
import { withZip, type Zip, ZipError } from '../support/zip.js'
import { type JavaClass, readClassFile } from './class-file.js'
import { XML_LIMITS } from './xml.js'

export const FRAGMENT = 'META-INF/web-fragment.xml'
export const RESOURCES = 'META-INF/resources/'

interface Listing {
  /** Why the jar cannot be read, if it cannot. */
  damage?: string
  /** The names of its entries below META-INF. */
  metadata: string[]
  /** Its fragment, TLDs and list of initializers; undefined for one that is too large. */
  descriptors: Map<string, Buffer | undefined>
  /** Maven's `group:artifact` and version. */
  coordinates?: { id: string; version: string }
}

export interface Library extends Listing {
  name: string
  path: string
  /** Read on first use, which a build puts off until the JVM is busy. */
  readonly classes: JavaClass[]
}

/** Lets a build keep what was read from a jar for as long as the jar's bytes stay the same. */
export type JarMemo = <T>(jar: string, topic: string, read: () => T) => T

export const isTldEntry = (name: string): boolean => name.startsWith('META-INF/') && name.endsWith('.tld')

const isClassEntry = (name: string): boolean => name.endsWith('.class') && !/^META-INF\/|module-info\.class$/.test(name)

/** Reads a jar, or a folder of classes. */
export function libraryOf(name: string, file: string, memo: JarMemo = (_jar, _topic, read) => read()): Library {
  const nothing: Listing = { metadata: [], descriptors: new Map() }
  if (isFolder(file)) {
    const classes = filesBelow(file)
      .filter(isClassEntry)
      .flatMap((entry) => readClassFile(fs.readFileSync(path.join(file, entry))) ?? [])
    return { ...nothing, name, path: file, classes }
  }
  let classes: JavaClass[] | undefined
  return {
    ...memo(file, 'listing', () => fromJar(file, listingOf, (damage) => ({ ...nothing, damage }))),
    name,
    path: file,
    get classes(): JavaClass[] {
      return (classes ??= memo(file, 'classes', () => fromJar(file, classesOf, () => [])))
    },
  }
}

function fromJar<T>(file: string, read: (jar: Zip) => T, ifDamaged: (reason: string) => T): T {
  try {
    return withZip(file, read)
  } catch (error) {
    if (error instanceof ZipError) return ifDamaged(error.message)
    throw error
  }
}

function listingOf(jar: Zip): Listing {
  const metadata = jar.entries.filter(({ name }) => name.startsWith('META-INF/') && !name.endsWith('/'))
  const descriptors = metadata.filter(
    ({ name }) => name === FRAGMENT || isTldEntry(name) || name.endsWith('.ServletContainerInitializer'),
  )
  const poms = metadata.filter(({ name }) => name.endsWith('/pom.properties'))
  const pom = poms.length === 1 && poms[0] ? jar.read(poms[0]).toString() : ''
  const [group, artifact, version] = ['groupId', 'artifactId', 'version'].map(
    (key) => new RegExp(`^${key}=(.+)`, 'm').exec(pom)?.[1],
  )
  return {
    metadata: metadata.map(({ name }) => name),
    descriptors: new Map(
      descriptors.map((entry) => [entry.name, entry.size > XML_LIMITS.bytes ? undefined : jar.read(entry)]),
    ),
    coordinates: version ? { id: `${group}:${artifact}`, version } : undefined,
  }
}

const classesOf = (jar: Zip): JavaClass[] =>
  jar.entries.filter(({ name }) => isClassEntry(name)).flatMap((entry) => readClassFile(jar.read(entry)) ?? [])

/** The Java that most of a jar's classes need: many jars carry a few optional classes for a newer one. */
export function releaseOf({ classes }: Library): number {
  const releases = classes.map(({ release = 0 }) => release).sort((a, b) => a - b)
  return releases[Math.floor(releases.length / 2)] ?? 0
}
