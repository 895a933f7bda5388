import type { DependencyHashes } from './dependencies.js'
import { type Unit, type Units, withTags } from './units.js'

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

/** A page is stale if it is new, or if it or one of its tag files is affected. */
const stalePages = (pages: string[], units: Units, isAffected: (unit: Unit) => boolean): string[] =>
  pages.filter((page) => !units.has(page) || [...withTags([page], units).values()].some(isAffected))

/** Finds the pages for which Jasper would now read other bytes. */
export const withChangedFiles = (pages: string[], { units }: PageCache, hashOf: (path: string) => string): string[] =>
  stalePages(pages, units, ({ reads }) => [...reads].some(([path, hash]) => hashOf(path) !== hash))

/** Finds the pages that a change to the class path affects. `cache` must be as the last build left it. */
export function withChangedDependencies(pages: string[], cache: PageCache, hashes: DependencyHashes): string[] {
  const changed = new Set([...cache.values].flatMap(([name, was]) => (hashes.of(name) === was ? [] : name)))
  if (changed.size === 0) return []
  if ([...changed].some((name) => cache.shared.has(name))) return pages
  return stalePages(pages, cache.units, (unit) => linesOf(unit.dependencies).some((name) => changed.has(name)))
}

/** Keeps only these pages in the cache, with the current hash of each of their dependencies. */
export function reducedTo(pages: string[], cache: PageCache, hashes: DependencyHashes): PageCache {
  const units = withTags(pages, cache.units)
  const distinct = new Set([...units.values()].map(({ dependencies }) => dependencies))
  const dependencies = new Set([...cache.shared, ...[...distinct].flatMap(linesOf)])
  return {
    ...cache,
    units,
    values: new Map([...dependencies].map((name) => [name, hashes.of(name)])),
  }
}
