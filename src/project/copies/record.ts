import path from 'node:path'
import { load, save } from '../../assembly/store.js'
import { relativePath } from '../../support/files.js'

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

export function loadRecord(file: string, base: string): CopyRecord {
  const record = load<CopyRecord>(file, 'copies') ?? { copies: new Map(), sources: [], configuration: '' }
  return withPaths(record, (name) => path.resolve(base, name))
}

/** The stored paths are relative, so that the record holds in another checkout. */
export function saveRecord(file: string, base: string, record: CopyRecord): void {
  save(
    file,
    withPaths(record, (each) => relativePath(base, each)),
    'copies',
  )
}

function withPaths(record: CopyRecord, convert: (file: string) => string): CopyRecord {
  const copies = new Map<string, Copy>()
  for (const [file, copy] of record.copies) {
    const sources = Object.entries(copy.sources).map(([source, hash]) => [convert(source), hash] as const)
    copies.set(convert(file), { ...copy, sources: Object.fromEntries(sources) })
  }
  return { ...record, copies, sources: record.sources.map(convert) }
}
