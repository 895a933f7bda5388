import path from 'node:path'
import { convertTree } from '../convert/index.js'
import type { Finding } from '../support/finding.js'
import { keyOf } from '../support/hash.js'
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
  const { inputs, work, scratch } = options
  const saved = forRepacking(await treeOf(options), path.join(scratch, 'repacked'))
  const line = options.tomcat?.line
  const converted = await convertTree(saved.tree, { ...options, line, memo, work: path.join(work, 'converted') })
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

function idOf({ files, sources }: Tree, inputs: Inputs): string {
  const hashes = [...files.values(), ...sources].map((file) => [file.name, inputs.hashOf(file.path, file.stats)])
  return keyOf(hashes, inputs.options, inputs.provided).slice(0, 16)
}
