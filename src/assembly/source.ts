import path from 'node:path'
import type { Converted } from '../convert/tree.js'
import type { Finding } from '../support/finding.js'
import { keyOf } from '../support/hash.js'
import { LINES } from '../toolchain/lines.js'
import { type Application, readApplication } from '../webapp/application.js'
import type { JarMemo } from '../webapp/library.js'
import { readTree, type Tree } from '../webapp/tree.js'
import type { Inputs } from './inputs.js'
import type { AssemblyOptions } from './options.js'
import { forRepacking } from './repacking.js'
import { unpack } from './unpack.js'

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
