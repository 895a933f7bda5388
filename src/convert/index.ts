import { LINES } from '../toolchain/lines.js'
import type { Tree } from '../webapp/tree.js'
import type { ConversionOptions, Converted } from './tree.js'

/** Converts the application if `convert` is set and the Tomcat needs it. Only then is the converter's code loaded. */
export async function convertTree(tree: Tree, options: ConversionOptions): Promise<Converted> {
  const { settings, line } = options
  if (!settings.get('convert') || (line && LINES[line].api === 'javax')) return { tree, report: (findings) => findings }
  const { toJakarta } = await import('./tree.js')
  return toJakarta(tree, options)
}
