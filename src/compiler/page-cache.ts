import type { DependencyHashes } from './dependencies.js'
import { isFresh, type Unit, type Units, withTags } from './units.js'

/** The compiled pages, as one build leaves them for the next. */
export interface PageCache {
  key: string
  units: Units
  /** The facts that count for every page. */
  common: Map<string, string>
  /** The dependencies that all pages share. */
  shared: Set<string>
  /** The value that each dependency had when it was last looked at. */
  values: Map<string, string>
}

export const emptyCache = (key: string): PageCache => ({
  key,
  units: new Map(),
  common: new Map(),
  shared: new Set(),
  values: new Map(),
})

export const linesOf = (text: string): string[] => (text ? text.split('\n') : [])

/** The pages for which Jasper would now read other bytes. */
export function withChangedFiles(
  pages: string[],
  { units }: PageCache,
  hashOfPath: (path: string) => string,
): string[] {
  const holds = ({ reads }: Unit): boolean => [...reads].every(([path, hash]) => hashOfPath(path) === hash)
  return pages.filter((page) => !isFresh(page, units, holds))
}

/** The pages that can feel how the class path has changed. `cache` must be as the last build left it. */
export function withChangedDependencies(pages: string[], cache: PageCache, hashes: DependencyHashes): string[] {
  const changed = new Set(
    [...cache.values].flatMap(([dependency, was]) => (hashes.of(dependency) === was ? [] : dependency)),
  )
  if (changed.size === 0) return []
  if ([...changed].some((dependency) => cache.shared.has(dependency))) return pages
  const holds = ({ dependencies }: Unit): boolean =>
    !linesOf(dependencies).some((dependency) => changed.has(dependency))
  return pages.filter((page) => !isFresh(page, cache.units, holds))
}

/** The cache with these pages alone, and with today's value for each of their dependencies. */
export function reducedTo(pages: string[], cache: PageCache, hashes: DependencyHashes): PageCache {
  const units = withTags(pages, cache.units)
  const distinct = new Set([...units.values()].map(({ dependencies }) => dependencies))
  const dependencies = new Set([...cache.shared, ...[...distinct].flatMap(linesOf)])
  return {
    ...cache,
    units,
    values: new Map([...dependencies].map((dependency) => [dependency, hashes.of(dependency)])),
  }
}
