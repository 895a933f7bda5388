import type { DependencyHashes } from './dependencies.js'
import { isFresh, type Unit, type Units, withTags } from './units.js'

export interface PageCache {
  key: string
  units: Units
  /** These facts hold for every page. */
  common: Map<string, string>
  /** All pages have these dependencies. */
  shared: Set<string>
  /** Each dependency had this hash in the last build. */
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

/** Finds the pages for which Jasper would now read other bytes. */
export function withChangedFiles(
  pages: string[],
  { units }: PageCache,
  hashOfPath: (path: string) => string,
): string[] {
  const holds = ({ reads }: Unit): boolean => [...reads].every(([path, hash]) => hashOfPath(path) === hash)
  return pages.filter((page) => !isFresh(page, units, holds))
}

/** Finds the pages that a change to the class path affects. `cache` must be as the last build left it. */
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

/** Keeps only these pages in the cache, with the current hash of each of their dependencies. */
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
