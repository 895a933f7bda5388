import path from 'node:path'
import { isFile, relativePath } from '../../support/files.js'
import type { ToolOutput } from '../tool/run.js'
import { type BuildFolders, LIBRARIES } from './build-folders.js'
import { SourceFinder } from './source-finder.js'

/** A file that the build made. */
export interface Copy {
  hash?: string
  /** The hash of each file that it may have come from. There is none for a generated file. */
  sources: Record<string, string | undefined>
  /** Set once the build has put it back: the build wants it, but copies it only when it is missing or old. */
  isWanted?: boolean
}

export interface CopyRecord {
  copies: Map<string, Copy>
  sources: string[]
  configuration: string
  /** How many more resources lay on the class path than Maven said that it copied. Other plugins bring some. */
  surplus?: number
}

/** The stored paths are relative, so that the record holds in another checkout. */
export function withPaths(record: CopyRecord, convert: (file: string) => string): CopyRecord {
  const copies = new Map<string, Copy>()
  for (const [file, copy] of record.copies) {
    const sources = Object.entries(copy.sources).map(([source, hash]) => [convert(source), hash] as const)
    copies.set(convert(file), { ...copy, sources: Object.fromEntries(sources) })
  }
  return { ...record, copies, sources: record.sources.map(convert) }
}

/** What is known when a run of the tool has ended. */
interface FinishedRun {
  output: ToolOutput
  folders: BuildFolders
  /** The files in the build's folders. */
  built: string[]
  before: CopyRecord
  backdated: Set<string>
  base: string
  hashOf: (file: string) => string | undefined
}

interface Origins {
  copies: Map<string, Copy>
  /** The files that may be left from a deleted source. */
  leftovers: string[]
  /** The project's own files, and those of them that have gone since the last run. */
  present: string[]
  deleted: string[]
}

/** Maven unpacks overlays and generates sources into these folders. */
const MADE_BY_MAVEN = /\/(war\/work|generated[\w-]*)\//

const stemOf = (file: string): string => path.basename(file).replace(/(?<=.)\..*/, '')

export const hasLostSource = (copy?: Copy): boolean => Object.keys(copy?.sources ?? {}).some((file) => !isFile(file))

/** Works out which source each file of the build came from. */
export function findOrigins(run: FinishedRun): Origins {
  const { output, folders, built, before, base, hashOf } = run
  const sources = output.files.filter((file) => folders.nameInWebapp(file) === undefined)
  const generated = built.filter(
    (file) => !folders.packedName(file) && (output.wrote(file) || MADE_BY_MAVEN.test(relativePath(base, file))),
  )
  const finders = [sources, generated].map((files) => new SourceFinder(files, hashOf))
  const present = new Set(sources.filter((file) => !folders.holds(file)))
  const deleted = before.sources.filter((file) => !present.has(file) && !isFile(file))
  const deletedStems = deleted.map(stemOf).filter((stem) => stem.length > 2)

  const copies = new Map<string, Copy>()
  const leftovers: string[] = []
  const written = sources.filter(output.wrote)
  for (const file of new Set([...built, ...written, ...[...before.copies.keys()].filter(isFile)])) {
    const isWritten = output.wrote(file)
    const found = sourcesOf(file, isWritten, finders, folders)
    const copy = accountFor(file, isWritten, found, run)
    if (copy) copies.set(file, copy)
    const isLeftover = copy
      ? outlivesSource(file, copy, deletedStems, run)
      : found.length === 0 && folders.needsSource(file)
    if (isLeftover) leftovers.push(file)
  }
  return { copies, leftovers, present: [...present], deleted }
}

/** Gives what a file may have come from: a file of the project, or else one that the build has generated or unpacked. */
function sourcesOf(file: string, isWritten: boolean, finders: SourceFinder[], folders: BuildFolders): string[] {
  const packed = folders.packedName(file)
  if (packed === undefined) return finders[0]?.identicalTo(file) ?? []
  for (const finder of finders) {
    const identical = finder.identicalTo(file, packed)
    const found = identical.length === 0 && file.endsWith('.class') ? finder.ofClass(file, packed) : identical
    if (found.length > 0) return found
  }
  // A filtered copy differs from its source, and Maven leaves it alone in target/classes while it stays the same.
  return isWritten || folders.isOnClassPath(file) ? folders.sourcesNamedLike(file) : []
}

/** Gives nothing for a file that may be another step's work, and for one that is neither packed nor a copy. */
function accountFor(file: string, isWritten: boolean, sources: string[], run: FinishedRun): Copy | undefined {
  const { folders, before, backdated, hashOf } = run
  const known = before.copies.get(file)
  if (!isWritten && known && known.hash === hashOf(file)) return known
  const isPluginsCopy = backdated.has(file) && !folders.nameInWebapp(file)?.startsWith(LIBRARIES)
  const isAccounted =
    sources.length > 0
      ? isWritten || isPluginsCopy || folders.isPlainCopy(file, sources)
      : isWritten && folders.packedName(file) !== undefined
  if (!isAccounted) return undefined
  const hashes = sources.map((source) => [source, hashOf(source)] as const)
  return { hash: hashOf(file), sources: Object.fromEntries(hashes), isWanted: known?.isWanted }
}

function outlivesSource(file: string, copy: Copy, deletedStems: string[], { output, folders }: FinishedRun): boolean {
  if (hasLostSource(copy)) return true
  const sources = Object.keys(copy.sources)
  // Only its name links a generated file to its source, as with site.min.js or OrderMapperImpl.class.
  const isGenerated = sources.every((source) => folders.holds(source) && !output.wrote(source))
  const isMadeAnew = output.wrote(file) && (sources.length === 0 || !file.endsWith('.class'))
  return isGenerated && !isMadeAnew && deletedStems.some((stem) => stemOf(file).includes(stem))
}
