import fs from 'node:fs'
import path from 'node:path'
import { PACKAGE_ROOT } from '../support/files.js'
import type { Line } from '../toolchain/lines.js'

/** By version, what differs from the version before. `npm run derive` writes these from Tomcat's own jars. */
type Changes<T> = Record<string, Record<string, T>>

export interface TomcatClass {
  supertypes: string[]
  attributes: string[]
}

const read = <T>(name: string): T => JSON.parse(fs.readFileSync(path.join(PACKAGE_ROOT, 'data', name), 'utf8')) as T

function upTo<T>(changes: Changes<T>, version: string): Map<string, T> {
  const versions = Object.keys(changes)
  return new Map(
    versions.slice(0, versions.indexOf(version) + 1).flatMap((each) => Object.entries(changes[each] ?? {})),
  )
}

let grammars: Record<string, Changes<string>> | undefined

const grammarsOf = (root: string): Changes<string> =>
  (grammars ??= read<Record<string, Changes<string>>>('grammars.json'))[root] ?? {}

export const versionsOf = (root: string): string[] => Object.keys(grammarsOf(root))

/** By element, or parent/element: a content model as in a DTD, `=a|b` for a choice of values, or `#integer`. */
export const grammarOf = (root: string, version: string): Map<string, string> => upTo(grammarsOf(root), version)

export function tomcatClasses(line: Line): Map<string, TomcatClass> {
  const classes = [...upTo(read<Changes<string | null>>('tomcat-classes.json'), line)].flatMap(
    ([name, text]): [string, TomcatClass][] => {
      const [supertypes = [], attributes = []] = text?.split(';').map((words) => words.split(' ').filter(Boolean)) ?? []
      return text === null ? [] : [[name, { supertypes, attributes }]]
    },
  )
  return new Map(classes)
}
