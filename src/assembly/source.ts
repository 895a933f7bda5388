import path from 'node:path'
import type { Converted } from '../convert/tree.js'
import { extract, unzip } from '../formats/unzip.js'
import type { Entry } from '../formats/zip-writer.js'
import type { Run } from '../settings/run.js'
import { remove } from '../support/files.js'
import type { Finding } from '../support/finding.js'
import { hashOf, keyOf } from '../support/hash.js'
import { LINES } from '../toolchain/lines.js'
import type { Tomcat } from '../toolchain/tomcat.js'
import { type Application, readApplication } from '../webapp/application.js'
import type { JarMemo } from '../webapp/library.js'
import { readTree, type Tree } from '../webapp/tree.js'
import { Exploded } from './exploded.js'
import type { Fingerprints } from './fingerprints.js'
import type { Inputs } from './inputs.js'
import { forRepacking } from './repacking.js'
import { load, save } from './store.js'
import type { Times } from './times.js'

export interface AssemblyOptions extends Run {
  inputs: Inputs
  /** Without a Tomcat, the application's API decides which one is used. */
  tomcat?: Tomcat
  /** Only a WAR has times and a record; the folder of `tcd dev` has neither. */
  times?: Promise<Times>
  /** `work` holds the caches, and `scratch` is an empty folder for this build. */
  work: string
  scratch: string
  /** Takes the WAR's entries while the JVM is still at work. */
  consume(entries: AsyncIterable<Entry>): Promise<void>
}

export interface Source {
  application: Application
  /** The id depends only on what the user saved, so it is the same for every Tomcat, time and commit. */
  id: string
  /** Points the findings at the user's own files, and adds those that arose from reading them. */
  report(findings: Finding[]): Finding[]
}

/** Unpacks and converts the user's files as needed, and reads the application that is to be packed. */
export async function readSource(options: AssemblyOptions, memo: JarMemo): Promise<Source> {
  const { inputs, scratch } = options
  const saved = forRepacking(await treeOf(options), path.join(scratch, 'repacked'))
  const converted = await convert(saved.tree, options, memo)
  return {
    application: readApplication(converted.tree, memo),
    id: idOf(saved.tree, inputs),
    report: (findings) => [...saved.findings, ...converted.report(findings)],
  }
}

async function treeOf({ inputs, settings, work }: AssemblyOptions): Promise<Tree> {
  if (!inputs.archive) return inputs.tree
  const folder = path.join(work, 'unpacked')
  return readTree(folder, settings, await unpack(inputs.archive, folder, inputs.fingerprints))
}

async function convert(tree: Tree, options: AssemblyOptions, memo: JarMemo): Promise<Converted> {
  const isForJavax = options.tomcat && LINES[options.tomcat.line].api === 'javax'
  if (isForJavax || !options.settings.get('convert')) return { tree, report: (findings) => findings }
  const { toJakarta } = await import('../convert/tree.js')
  return toJakarta(tree, { ...options, memo, work: path.join(options.work, 'converted') })
}

function idOf({ files, sources }: Tree, inputs: Inputs): string {
  const hashes = [...files.values(), ...sources].map((file) => [file.name, inputs.hashOf(file.path, file.stats)])
  return keyOf(hashes, inputs.options, inputs.provided).slice(0, 16)
}

const LARGEST_IN_MEMORY = 64 << 20

/** Like `unzip`, but keeps `folder` between builds. An entry whose packed bytes are as last time is not inflated. */
async function unpack(war: string, folder: string, fingerprints: Fingerprints): Promise<Map<string, string>> {
  const exploded = new Exploded(folder, fingerprints)
  const [cacheFile, large] = [`${folder}.hashes`, `${folder}.large`]
  const before = load<Map<string, string>>(cacheFile)
  const contentHashes = new Map<string, string>()
  const realNames = await unzip(war, folder, {
    putFolder: (name) => exploded.put({ name, folder: true }),
    async putFile(name, entry, zip) {
      if (entry.size > LARGEST_IN_MEMORY) {
        await extract(entry, zip, large)
        exploded.put({ name, path: large, size: entry.size })
        return remove(large)
      }
      const key = `${hashOf(zip.readPacked(entry).bytes)} ${entry.deflated} ${entry.size} ${entry.crc}`
      if (!exploded.keep(name, before?.get(key))) exploded.put({ name, content: zip.read(entry) })
      contentHashes.set(key, exploded.hashOf(name))
    },
  })
  exploded.removeOthers()
  save(cacheFile, contentHashes)
  return realNames
}
