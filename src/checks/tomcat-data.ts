import type { Line } from '../toolchain/lines.js'
import { type Changes, readData, upTo } from '../webapp/data.js'

export interface TomcatClass {
  supertypes: string[]
  attributes: string[]
}

const grammarsOf = (root: string): Changes<string> =>
  readData<Record<string, Changes<string>>>('grammars.json')[root] ?? {}

export const versionsOf = (root: string): string[] => Object.keys(grammarsOf(root))

/** Gives each element, or parent/element, a content model as in a DTD, `=a|b` for a choice of values, or `#integer`. */
export const grammarOf = (root: string, version: string): Map<string, string> => upTo(grammarsOf(root), version)

export function tomcatClasses(line: Line): Map<string, TomcatClass> {
  const classes = new Map<string, TomcatClass>()
  for (const [name, text] of upTo(readData<Changes<string | null>>('tomcat-classes.json'), line)) {
    const [supertypes = [], attributes = []] = text?.split(';').map((words) => words.split(' ').filter(Boolean)) ?? []
    if (text !== null) classes.set(name, { supertypes, attributes })
  }
  return classes
}
