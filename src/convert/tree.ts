import fs from 'node:fs'
import path from 'node:path'
import { isSignature } from '../formats/jar.js'
import type { Run } from '../settings/run.js'
import { readText } from '../support/files.js'
import { type Finding, finding, type Place } from '../support/finding.js'
import { hashFile, hashOf, keyOf } from '../support/hash.js'
import { count } from '../support/text.js'
import { cacheFolder } from '../toolchain/tomcat.js'
import { readApplication } from '../webapp/application.js'
import type { JarMemo, Library } from '../webapp/library.js'
import { sourceLine } from '../webapp/source-line.js'
import { type AppFile, CLASSES, type Tree } from '../webapp/tree.js'
import { ConversionCache, UNCHANGED } from './cache.js'
import { JarConversion, pieceOfName } from './jar.js'
import { mayChange, migrate, type Piece } from './migration.js'
import { asTranslated, type Kind, kindInApplication, translatedIn } from './selection.js'

interface ConversionOptions extends Run {
  /** `program` changes with tcd's code, and so with the tool that it pins. */
  inputs: { program: string; hashOf: (file: string) => string }
  memo?: JarMemo
  /** Converted files go into this folder. Converted jars go into the user's cache, where projects share them. */
  work: string
}

export interface Converted {
  tree: Tree
  /** Points the findings at the user's own files, and adds those of the conversion. */
  report(findings: Finding[]): Finding[]
}

/** A result is a copy's path, or UNCHANGED, or the pieces that must be converted before `finish` gives one of those. */
type Result = string | { pieces: Piece[]; finish(): Promise<string> }

const JAR_NAME = 'converted.jar'
const DAYS_KEPT = 30

/** Converts a javax application's files to jakarta. A JVM starts only for files that the caches lack. */
export async function toJakarta(tree: Tree, options: ConversionOptions): Promise<Converted> {
  const { settings, events, inputs } = options
  const own = new ConversionCache(options.work, inputs.hashOf)
  const shared = new ConversionCache(path.join(cacheFolder(settings), 'converted'), inputs.hashOf)
  const application = readApplication(withoutCode(tree), options.memo)
  const translated = translatedIn(application)
  const tlds = new Set(application.tlds.map(({ file }) => file))
  const jars = new Map(application.libraries.map((library) => [library.name, library]))

  const ofPiece = (piece: Piece | undefined, name: string): Result => {
    if (!piece || !mayChange(piece)) return UNCHANGED
    const before = piece.bytes
    const key = keyOf(inputs.program, piece.kind, name, hashOf(before))
    const write = (copy: string): void => fs.writeFileSync(copy, piece.bytes)
    const finish = (): Promise<string> => own.put(key, name, piece.bytes.equals(before) ? undefined : write)
    return own.find(key, name) ?? { pieces: [piece], finish }
  }
  const ofContent = (file: AppFile, kind: Kind | undefined): Result => {
    if (!kind) return UNCHANGED
    // Only javac cares for a copy's name, and the file system may forbid that of another file.
    const name = file.name.endsWith('.java') ? path.posix.basename(file.name) : `converted${path.extname(file.name)}`
    const kept = own.find(keyOf(inputs.program, kind, name, inputs.hashOf(file.path)), name)
    return kept ?? ofPiece({ kind, bytes: fs.readFileSync(file.path) }, name)
  }
  const ofJar = ({ name, path: file, damage }: Library): Result => {
    if (damage) return UNCHANGED
    const entries = [...translated].filter((each) => each.startsWith(`${name}!/`))
    const pages = entries.map((each) => each.slice(name.length + 2)).sort()
    const key = keyOf(inputs.program, inputs.hashOf(file), pages)
    const kept = shared.find(key, JAR_NAME)
    if (kept) return kept
    const jar = new JarConversion(file, pages)
    const finish = async (): Promise<string> => {
      const copy = await shared.put(key, JAR_NAME, jar.hasChanged() ? (to): Promise<void> => jar.write(to) : undefined)
      if (hashFile(file) === inputs.hashOf(file)) return copy
      // It was replaced meanwhile, so the copy is not of the jar that the key names. The build starts over.
      shared.discard(key)
      return UNCHANGED
    }
    return { pieces: jar.pieces(), finish }
  }
  const results = [
    ...[...tree.files.values()].map((file) => {
      const library = jars.get(file.name)
      const byName = tlds.has(file.name) ? 'text' : kindInApplication(file.name)
      const kind = translated.has(file.name) ? asTranslated(byName) : byName
      const name = ofPiece(file.name.startsWith(CLASSES) ? pieceOfName(file.name) : undefined, 'name')
      return { file, name, content: library ? ofJar(library) : ofContent(file, kind) }
    }),
    ...tree.sources.map((file) => ({ file, name: UNCHANGED, content: ofContent(file, 'text') })),
  ]

  const piecesOf = (result: Result): Piece[] => (typeof result === 'string' ? [] : result.pieces)
  const pending = results
    .map(({ name, content }) => [name, content].flatMap(piecesOf))
    .filter(({ length }) => length > 0)
  if (pending.length > 0) {
    events.step(`Converting ${count(pending.length, 'file')} from javax to jakarta`)
    await migrate(pending.flat(), options)
  }

  const converted = new Map<AppFile, AppFile>()
  for (const result of results) {
    const [name, copy] = [await finished(result.name), await finished(result.content)]
    if (name !== UNCHANGED || copy !== UNCHANGED) converted.set(result.file, convertedFile(result.file, name, copy))
  }
  own.prune()
  shared.prune(DAYS_KEPT)
  const unsigned = application.libraries.filter(
    ({ name, metadata }) => converted.has(tree.files.get(name) as AppFile) && metadata.some(isSignature),
  )
  return {
    tree: withConverted(tree, converted),
    report: (findings) => [...unsigned.map(lostSignature), ...pointedBack(findings, converted)],
  }
}

const finished = async (result: Result): Promise<string> => (typeof result === 'string' ? result : result.finish())

/** The classes are not needed to tell which files are pages. */
const withoutCode = ({ files, folders }: Tree): Tree => ({
  files: new Map([...files].filter(([name]) => !name.startsWith(CLASSES) || !name.endsWith('.class'))),
  folders,
  sources: [],
})

function convertedFile(file: AppFile, name: string, copy: string): AppFile {
  return {
    ...file,
    ...(name !== UNCHANGED && { name: fs.readFileSync(name, 'utf8') }),
    ...(copy !== UNCHANGED && { path: copy, stats: fs.statSync(copy) }),
    original: file.original ?? file.path,
  }
}

function withConverted(tree: Tree, converted: Map<AppFile, AppFile>): Tree {
  const files = [...tree.files.values()].flatMap((file) => {
    const copy = converted.get(file) ?? file
    // An application for both APIs has the jakarta file already.
    return copy.name !== file.name && tree.files.has(copy.name) ? [] : [copy]
  })
  return {
    ...tree,
    files: new Map(files.map((file) => [file.name, file])),
    sources: tree.sources.map((source) => converted.get(source) ?? source),
  }
}

const lostSignature = ({ name }: Library): Finding =>
  finding(
    'signature-removed',
    { file: name },
    'the jar is signed and had to be converted, so its copy in the WAR has no signature',
    'if something checks that signature, use a release of the library for jakarta',
  )

/** The conversion keeps every line in its place, so only a file's name and a quoted line differ. */
function pointedBack(findings: Finding[], converted: Map<AppFile, AppFile>): Finding[] {
  const originals = new Map([...converted].map(([file, copy]) => [copy.name, file]))
  const back = <T extends Place>(place: T): T => {
    const original = originals.get(place.file)
    if (!original) return place
    const { line, source } = place
    const isXml = /\.(xml|tld)$/.test(original.name)
    const quoted = source && line ? sourceLine(readText(original.path), line, isXml) : source
    return { ...place, file: original.name, source: quoted }
  }
  return findings.map((found) => ({ ...back(found), ...(found.places && { places: found.places.map(back) }) }))
}
