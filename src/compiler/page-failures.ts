import type { Finding } from '../support/finding.js'
import type { Application } from '../webapp/application.js'
import { destinationsIn, type Page } from '../webapp/pages.js'
import type { Problem, Units } from './units.js'

export interface Failures {
  sources: Finding[]
  /** This maps a page's path to its problems, and to the paths that Jasper read for it. */
  pages: Map<string, { problems: Problem[]; reads: Iterable<string> }>
}

/** A page that fails is no error if other pages include it, unless visitors are also sent to it. */
export function failuresAmong(pages: Page[], units: Units, application: Application): Failures['pages'] {
  let isDestination: ((page: string) => boolean) | undefined
  const failed = pages
    .filter(({ path, certain }) => certain && units.get(path)?.problems.length)
    .map(({ path }) => path)
    .filter((page) => !isFragment(page, units) || (isDestination ??= destinationsIn(application))(page))
  const readsOf = (page: string): string[] => [...(units.get(page)?.reads.keys() ?? [])]
  return new Map(failed.map((page) => [page, { problems: problemsOf(page, units), reads: readsOf(page) }]))
}

/** A page that fails alone is a fragment if another file includes it, unless the two only include each other. */
function isFragment(page: string, units: Units): boolean {
  const own = units.get(page)
  return [...units].some(
    ([name, other]) => name !== page && other.reads.has(page) && (other.problems.length === 0 || !own?.reads.has(name)),
  )
}

/** A problem in an included file is blamed on this page if other pages compile with that file. */
function problemsOf(page: string, units: Units): Problem[] {
  const { problems = [], reads = [] } = units.get(page) ?? {}
  const compilesElsewhere = (file: string): boolean =>
    [...units.values()].some((other) => other.problems.length === 0 && other.reads.has(file))
  const includes = [...reads].map(([file]) => file).filter((file) => file !== page)
  return problems.map((problem) => {
    const place = includes.find((file) => problem.file === file || problem.message.includes(`${file} (line: [`))
    return place !== undefined && compilesElsewhere(place) ? { ...problem, includer: page } : problem
  })
}
