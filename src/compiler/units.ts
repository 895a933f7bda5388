import type { Packed } from '../formats/zip.js'

export interface Problem {
  /** `file` is a path in the application, and `line` is -1 if it is unknown. */
  file: string
  line: number
  message: string
  cause: string
  /** This is set to the including page when `file` compiles elsewhere, so that the fault is the page's. */
  includer?: string
}

/** A unit is the result of compiling one page or tag file. */
export interface Unit {
  source: string
  className: string
  /** A server uses the classes only if it finds the same facts. jvm/pages/Facts.java defines them. */
  facts: Map<string, string>
  /** This has the hash of each file that Jasper asked for, which is empty if the file was absent. */
  reads: Map<string, string>
  /** Its dependencies on the class path stand one on each line. */
  dependencies: string
  /** It uses the tag files that have these class names. */
  tags: string[]
  classes: Map<string, Packed>
  /** The classes need this Java level. */
  java: number
  problems: Problem[]
  /** This is true when the page works only if the server compiles it. */
  isForServer?: boolean
}

/** A page's key is its path, and a tag file's is its class name. */
export type Units = Map<string, Unit>

/** Gives the named units with the tag files that they use at any depth. */
export function withTags(names: Iterable<string>, units: Units): Units {
  const found: Units = new Map()
  const add = (name: string): void => {
    const unit = units.get(name)
    if (!unit || found.has(name)) return
    found.set(name, unit)
    unit.tags.forEach(add)
  }
  for (const name of names) add(name)
  return found
}
