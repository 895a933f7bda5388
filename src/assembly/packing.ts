import { pageEntriesOf } from '../compiler/page-archive.js'
import { LINES } from '../toolchain/lines.js'
import { type Needs, RECORD, recordOf } from '../webapp/record.js'
import type { Entry } from '../formats/zip-writer.js'
import { needsOf } from '../webapp/servlet-api.js'
import { type AppFile, CLASSES } from '../webapp/tree.js'
import { type Addition, additionsTo } from './additions.js'
import type { Compiling } from './compiling.js'
import type { Order } from './options.js'
import type { Plan } from './plan.js'
import { MANIFEST } from './repacking.js'

/** Hands the WAR's entries over, in an order that depends on their names alone. Gives what the WAR needs of a server. */
export async function pack(plan: Plan, compiling: Compiling, id: string, order: Order): Promise<Needs> {
  const { tree } = plan.application
  const { compilation } = compiling
  const { api } = LINES[plan.toolchain.tomcat.line]
  const witness = order.settings.get('witness') ? api : undefined
  const additions: Addition[] = [
    ...(witness ? ['witness' as const] : []),
    ...(plan.pages.length > 0 ? ['pages' as const] : []),
  ]
  const times = await order.times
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
    yield (
      own.find(({ name }) => name === MANIFEST) ?? {
        name: MANIFEST,
        content: Buffer.from('Manifest-Version: 1.0\r\n\r\n'),
      }
    )
    for (const name of [...tree.folders].sort()) yield { name, folder: true }
    yield* additionsTo(tree, additions, api)
    yield* own.filter(({ name }) => tree.sources.length === 0 || !name.startsWith(CLASSES))
    await compiling.built
    for (const [name, content] of compilation?.sources.classes ?? []) yield { name: CLASSES + name, content }
    yield* own
    await compiling.finished
    if (compilation && plan.pages.length > 0) yield* pageEntriesOf(compilation.soundPages(), compilation.cache)
    needs = await needsOfBuild(plan, compiling)
    if (times) yield { name: RECORD, content: recordOf({ ...needs, id, commit: times.commit, witness }) }
  }
  await order.consume(completed(entries(), times?.of()))
  return needs
}

async function needsOfBuild({ pages, toolchain: { tomcat } }: Plan, { compilation, built }: Compiling): Promise<Needs> {
  const units = compilation?.soundPages().map((page) => compilation.cache.units.get(page)) ?? []
  const java = units.reduce((newest, unit) => Math.max(newest, unit?.java ?? 0), 0)
  const needs = needsOf(await built, java, pages.length > 0 ? tomcat.version : undefined)
  // Classes of the API that this Tomcat lacks are the checks' business, and may be harmless.
  return needs.api === LINES[tomcat.line].api ? needs : { ...needs, api: undefined }
}

/** Each name once, after its folder, and with a time. */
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
