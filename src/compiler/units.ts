import type { Packed } from '../formats/zip.js'

export interface Problem {
  /** A path in the application, and a line in it or -1. */
  file: string
  line: number
  message: string
  cause: string
  /** The page that includes `file`, when `file` is sound elsewhere and so the fault is the page's. */
  includer?: string
}

/** What came of one page or tag file. */
export interface Unit {
  source: string
  className: string
  /** What a server must agree on to use the classes; jvm/pages/Facts.java names and values them. */
  facts: Map<string, string>
  /** The hash of each file that Jasper asked for; empty for one that was not there. */
  reads: Map<string, string>
  /** What it can feel of the class path, a line each. */
  dependencies: string
  /** The classes of the tag files that it uses. */
  tags: string[]
  classes: Map<string, Packed>
  /** The Java release that they need. */
  java: number
  problems: Problem[]
  /** True when only a class that the server compiles would give the right answer. */
  isForServer?: boolean
}

/** Pages by their path, tag files by their class name. */
export type Units = Map<string, Unit>

/** The named units and, at any depth, the tag files that they use. */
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

export function isFresh(page: string, units: Units, holds: (unit: Unit) => boolean): boolean {
  const involved = [...withTags([page], units).values()]
  return involved.length > 0 && involved.every(holds)
}
