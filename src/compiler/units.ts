export interface Problem {
  /** A path in the application, and a line in it or -1. */
  file: string
  line: number
  message: string
  cause: string
}

/** What came of one page or tag file. */
export interface Unit {
  /** The hash of each file that Jasper asked for; empty for one that was not there. */
  reads: Map<string, string>
  /** The classes of the tag files that it uses. */
  tags: string[]
  classes: Map<string, Buffer>
  problems: Problem[]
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

export function isFresh(page: string, units: Units, hashOfPath: (path: string) => string): boolean {
  const involved = [...withTags([page], units).values()]
  return (
    involved.length > 0 && involved.every(({ reads }) => [...reads].every(([path, hash]) => hashOfPath(path) === hash))
  )
}

/** A page that fails alone is a fragment if another file includes it, unless the two only include each other. */
export function isFragment(page: string, units: Units): boolean {
  const own = units.get(page)
  return [...units].some(
    ([name, other]) => name !== page && other.reads.has(page) && (other.problems.length === 0 || !own?.reads.has(name)),
  )
}
