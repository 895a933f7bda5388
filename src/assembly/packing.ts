import { pageEntriesOf } from '../compiler/page-archive.js'
import { MANIFEST } from '../formats/jar.js'
import { LINES } from '../toolchain/lines.js'
import { type Needs, RECORD, recordOf } from '../webapp/record.js'
import type { Entry } from '../formats/zip-writer.js'
import { needsOf } from '../webapp/servlet-api.js'
import { type AppFile, CLASSES } from '../webapp/tree.js'
import { type Addition, additionsTo } from './additions.js'
import type { CompilePlan, Compiling } from './compiling.js'
import type { AssemblyOptions } from './options.js'

const EMPTY_MANIFEST = { name: MANIFEST, content: Buffer.from('Manifest-Version: 1.0\r\n\r\n') }

/** Passes the WAR's entries on, in an order that depends only on their names. Gives what the WAR needs of a server. */
export async function pack(
  plan: CompilePlan,
  compiling: Compiling,
  id: string,
  options: AssemblyOptions,
): Promise<Needs> {
  const { tree } = plan.application
  const { compilation } = compiling
  const { api } = LINES[plan.tomcat.line]
  const witness = options.settings.get('witness') ? api : undefined
  const additions: Addition[] = [
    ...(witness ? ['witness' as const] : []),
    ...(plan.pages.length > 0 ? ['pages' as const] : []),
  ]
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
    yield* additionsTo(tree, additions, api)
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
