import type { Finding } from '../support/finding.js'
import type { Run } from '../settings/run.js'
import { type Line, LINES } from '../toolchain/lines.js'
import type { JarMemo } from '../webapp/library.js'
import type { Tree } from '../webapp/tree.js'

export interface Order extends Run {
  /** Undefined where nothing names a Tomcat. */
  line?: Line
  /** `program` changes with tcd's code, and so with the tool that it pins. */
  inputs: { program: string; hashOf(file: string): string }
  memo?: JarMemo
  /** A folder of this build's own, for the copies of the application's files. Jars go into the user's cache. */
  work: string
}

export interface Converted {
  tree: Tree
  /** The findings as they apply to the user's own files, with those of the conversion. */
  report(findings: Finding[]): Finding[]
}

/** The application as `convert` wants it for the target. */
export async function convertTree(tree: Tree, order: Order): Promise<Converted> {
  const { settings, line } = order
  if (!settings.get('convert') || (line && LINES[line].api === 'javax')) return { tree, report: (findings) => findings }
  const { toJakarta } = await import('./tree.js')
  return toJakarta(tree, order)
}
