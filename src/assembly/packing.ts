import fs from 'node:fs'
import path from 'node:path'
import { pageEntriesOf } from '../compiler/page-archive.js'
import { MANIFEST } from '../formats/jar.js'
import type { Entry } from '../formats/zip-writer.js'
import { withZip } from '../formats/zip.js'
import { PACKAGE_ROOT } from '../support/files.js'
import { type Api, LINES } from '../toolchain/lines.js'
import { type Needs, RECORD, recordOf } from '../webapp/record.js'
import { initializerList, needsOf } from '../webapp/servlet-api.js'
import { type AppFile, CLASSES, type Tree } from '../webapp/tree.js'
import type { CompilePlan, Compiling } from './compiling.js'
import type { AssemblyOptions } from './source.js'

const EMPTY_MANIFEST = { name: MANIFEST, content: Buffer.from('Manifest-Version: 1.0\r\n\r\n') }

/** Passes the WAR's entries on, in an order that depends only on their names. Gives what the WAR needs of a server. */
export async function packWar(
  plan: CompilePlan,
  compiling: Compiling,
  id: string,
  options: AssemblyOptions,
): Promise<Needs> {
  const { tree } = plan.application
  const { compilation } = compiling
  const { api } = LINES[plan.tomcat.line]
  const witness = options.settings.get('witness') ? api : undefined
  const times = await options.times
  const asEntry = (file: AppFile): Entry => ({
    name: file.name,
    path: file.path,
    size: file.stats.size,
    time: times?.of(file),
  })
  const own = [...tree.files.values()].map(asEntry)
  let needs: Needs = {}

  // Of two entries with one name the first counts. What is ready first comes first, to be packed while the JVM works.
  async function* entries(): AsyncGenerator<Entry> {
    yield own.find(({ name }) => name === MANIFEST) ?? EMPTY_MANIFEST
    for (const name of [...tree.folders].sort()) yield { name, folder: true }
    yield* additionsTo(tree, api, witness !== undefined, plan.pages.length > 0)
    yield* own.filter(({ name }) => tree.sources.length === 0 || !name.startsWith(CLASSES))
    await compiling.built
    for (const [name, content] of compilation?.sources.classes ?? []) yield { name: CLASSES + name, content }
    yield* own
    await compiling.finished
    if (compilation && plan.pages.length > 0) yield* pageEntriesOf(compilation.packedPages(), compilation.cache)
    needs = await needsOfBuild(plan, compiling)
    if (times) yield { name: RECORD, content: recordOf({ ...needs, id, commit: times.commit, witness }) }
  }
  await options.consume(completed(entries(), times?.of()))
  return needs
}

async function needsOfBuild({ pages, tomcat }: CompilePlan, { compilation, built }: Compiling): Promise<Needs> {
  const units = compilation?.packedPages().map((page) => compilation.cache.units.get(page)) ?? []
  const java = units.reduce((newest, unit) => Math.max(newest, unit?.java ?? 0), 0)
  const needs = needsOf(await built, java, pages.length > 0 ? tomcat.version : undefined)
  // Classes that use the other Servlet API may be harmless, so the checks judge them.
  return needs.api === LINES[tomcat.line].api ? needs : { ...needs, api: undefined }
}

/** Drops repeated names, adds the missing folders, and gives every entry a time. */
async function* completed(entries: AsyncIterable<Entry>, newest?: Date): AsyncGenerator<Entry> {
  const written = new Set<string>()
  function* once(entry: Entry): Generator<Entry> {
    if (written.has(entry.name)) return
    const parent = entry.name.replace(/[^/]+\/?$/, '')
    if (parent) yield* once({ name: parent, folder: true })
    written.add(entry.name)
    yield { time: newest, ...entry }
  }
  for await (const entry of entries) yield* once(entry)
}

/**
 * The witness is listed first among the initializers, so that it sees the application's own fail. The pages'
 * initializer is listed last, so that it sees what the others have set up.
 */
function additionsTo({ files }: Tree, api: Api, hasWitness: boolean, hasPages: boolean): Entry[] {
  if (!hasWitness && !hasPages) return []
  const name = CLASSES + initializerList(api)
  const own = files.get(name)
  const list = [
    Buffer.from(hasWitness ? 'tcd.witness.Witness\n' : ''),
    ...(own ? [fs.readFileSync(own.path), Buffer.from('\n')] : []),
    Buffer.from(hasPages ? 'tcd.pages.Initializer\n' : ''),
  ]
  const classes = [...(hasWitness ? classesOf('witness', api) : []), ...(hasPages ? classesOf('pages', api) : [])]
  return [...classes, { name, content: Buffer.concat(list) }]
}

const classesOf = (addition: 'witness' | 'pages', api: Api): Entry[] =>
  withZip(path.join(PACKAGE_ROOT, `data/runtime/${addition}-${api}.jar`), (jar) =>
    jar.entries
      .filter(({ name }) => name.endsWith('.class'))
      .map((entry) => ({ name: CLASSES + entry.name, content: jar.read(entry) })),
  )
