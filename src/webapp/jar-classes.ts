import fs from 'node:fs'
import path from 'node:path'
import { MANIFEST } from '../formats/jar.js'
import { folderOf } from '../formats/java-names.js'
import { inflateInBatches, entriesAt } from '../formats/zip-batches.js'
import type { Zip } from '../formats/zip.js'
import { filesBelow } from '../support/files.js'
import { API_OR_REMOVED, apiOrRemovedIn, positionsOf } from './class-search.js'

/** What one pass over a library's classes finds. */
export interface Scan {
  /** The class files that name a web API, or a package that left the JDK. */
  classFiles: Buffer[]
  count: number
  /** The Java level that most of them need: many jars carry a few optional classes for a newer one. */
  javaLevel: number
  /** The packages, with slashes, that the manifest says it can do without. */
  optional: string[]
}

/** The class files of a jar or a folder. A jar that cannot be read has none. */
export interface ClassFiles {
  names(): string[]
  read(name: string): Buffer | undefined
  containing(texts: string[]): Buffer[]
  scan(): Scan
}

/** A smaller jar is read whole, whatever its manifest says. */
const MANY_CLASSES = 400
const SAMPLE_STEP = 64
const WEB_NAME = /Servlet|Filter|Listener|\/(web|servlets?|http)\//

const isClass = (name: string): boolean =>
  name.endsWith('.class') && !name.startsWith('META-INF/') && !name.endsWith('module-info.class')

export function classesInFolder(folder: string): ClassFiles {
  const names = filesBelow(folder).filter(isClass)
  const read = (name: string): Buffer => fs.readFileSync(path.join(folder, name))
  const search = (find: (bytes: Buffer) => number[]): Buffer[] =>
    names.map(read).filter((bytes) => find(bytes).length > 0)
  return {
    names: () => names,
    read: (name) => (names.includes(name) ? read(name) : undefined),
    containing: (texts) => search((bytes) => positionsOf(texts, bytes)),
    scan: () => ({ classFiles: search(apiOrRemovedIn), count: names.length, javaLevel: 0, optional: [] }),
  }
}

/** Opens the jar, and gives what `otherwise` makes of the damage if it cannot be read. */
export type ReadJar = <T>(read: (jar: Zip) => T, otherwise: (damage: string) => T) => T

export function classesInJar(readJar: ReadJar): ClassFiles {
  const orElse = <T>(nothing: T, read: (jar: Zip) => T): T => readJar(read, () => nothing)
  return {
    names: () => orElse([], (jar) => jar.names.filter(isClass)),
    read: (name) => orElse(undefined, (jar) => jar.readNamed(name)),
    containing: (texts) =>
      orElse([], (jar) => {
        const entries = jar.entries.filter(({ name }) => isClass(name))
        const found: Buffer[] = []
        for (const batch of inflateInBatches(jar, entries))
          found.push(...entriesAt(batch, positionsOf(texts, batch.content)))
        return found
      }),
    scan: () => orElse({ classFiles: [], count: 0, javaLevel: 0, optional: [] }, scan),
  }
}

function scan(jar: Zip): Scan {
  const classes: number[] = []
  jar.names.forEach((name, index) => isClass(name) && classes.push(index))
  const { optional, portable } = osgiHeadersOf(jar)
  const isSkippable = skippableIn(jar, classes, portable)
  const [unknown, skippable] = [[], []] as [number[], number[]]
  for (const index of classes) (isSkippable(index) ? skippable : unknown).push(index)
  const sample = skippable.filter((_, position) => position % SAMPLE_STEP === 0)

  const classFiles: Buffer[] = []
  const countByLevel: number[] = []
  for (const [indices, weight] of [
    [unknown, 1],
    [sample, skippable.length / sample.length],
  ] as const) {
    const entries = indices.map((index) => jar.entryAt(index))
    for (const batch of inflateInBatches(jar, entries)) {
      classFiles.push(...entriesAt(batch, apiOrRemovedIn(batch.content)))
      let start = 0
      for (const { size } of batch.entries) {
        const javaLevel = batch.content[start] === 0xca ? (batch.content[start + 7] ?? 0) - 44 : 0
        if (javaLevel > 0) countByLevel[javaLevel] = (countByLevel[javaLevel] ?? 0) + weight
        start += size
      }
    }
  }
  return { classFiles, count: classes.length, javaLevel: medianOf(countByLevel), optional }
}

/**
 * The manifest of a large jar can spare reading most of it. It says nothing of a class that may have been added
 * since (of another package, or another day), or whose name suggests a part in a web application.
 */
function skippableIn(jar: Zip, classes: number[], portable: Set<string>): (index: number) => boolean {
  if (portable.size === 0 || classes.length < MANY_CLASSES) return () => false
  const usualDay = jar.dayAt(classes[classes.length >> 1] as number)
  return (index) => {
    const name = jar.names[index] as string
    return portable.has(folderOf(name)) && jar.dayAt(index) === usualDay && !WEB_NAME.test(name)
  }
}

function medianOf(counts: number[]): number {
  let left = counts.reduce((total, count) => total + count, 0) / 2
  return Math.max(
    0,
    counts.findIndex((count = 0) => (left -= count) < 0),
  )
}

/** What the OSGi headers of a jar's manifest say of its classes. Packages have slashes. */
interface OsgiHeaders {
  /** The packages that it can do without. */
  optional: string[]
  /** Its own packages that use no web API and nothing that left the JDK. */
  portable: Set<string>
}

function osgiHeadersOf(jar: Zip): OsgiHeaders {
  const manifest = String(jar.readNamed(MANIFEST) ?? '').replace(/\r?\n /g, '')
  const header = (name: string): string => new RegExp(`^${name}: (.*)`, 'm').exec(manifest)?.[1] ?? ''
  const clauses = (name: string): string[] =>
    header(name)
      .replaceAll('"optional"', 'optional')
      .replace(/"[^"]*"/g, '')
      .replaceAll('.', '/')
      .split(',')
  const packagesOf = (clause: string): string[] =>
    clause
      .split(';')
      .filter((part) => !part.includes('='))
      .map((name) => name.trim())
  const imports = clauses('Import-Package')
  // Only a tool that read the classes lists all that they import.
  const isComputed = header('Tool').startsWith('Bnd') || header('Export-Package').includes('uses:=')
  const hasOtherWays = /^(Require-Bundle|DynamicImport-Package|Fragment-Host):/m.test(manifest)
  const isPortable =
    isComputed && !hasOtherWays && !imports.flatMap(packagesOf).some((name) => API_OR_REMOVED.test(`${name}/`))
  return {
    optional: imports.filter((clause) => /resolution:=\s*optional/.test(clause)).flatMap(packagesOf),
    portable: new Set(isPortable ? clauses('Export-Package').flatMap(packagesOf) : []),
  }
}
