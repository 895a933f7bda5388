import { keyOf } from '../support/hash.js'
import type { AppFile } from '../webapp/tree.js'
import { jasperConfiguration, type Subject } from './job.js'

export interface Hashes {
  /** Of the toolchain and the provided jars. */
  environment: string
  of(file: string): string
}

const JAVAC_SETTINGS = ['compile.release', 'compile.encoding', 'compile.debug', 'compile.deprecation'] as const
const SEEN_BY_JAVAC = /^WEB-INF\/(lib|classes)\//
const SEEN_BY_EVERY_PAGE = /^WEB-INF\/tagPlugins\.xml$|\.tld$/

/**
 * What all sources, and all pages, depend on. Any class may hold an inlined constant or run during translation, so a
 * change to one compiles every page. What a page alone depends on is in its unit.
 */
export function keysOf(subject: Subject, hashes: Hashes): { sources: string; pages: string } {
  const { tree } = subject.application
  const files = [...tree.files.values()]
  const named = (pattern: RegExp): AppFile[] => files.filter(({ name }) => pattern.test(name))
  const hashed = (some: AppFile[]): string[] => some.map(({ name, path }) => `${name} ${hashes.of(path)}`)
  const options = JAVAC_SETTINGS.map((key) => subject.settings.get(key))
  const sources = keyOf(hashes.environment, options, hashed(tree.sources), hashed(named(SEEN_BY_JAVAC)))
  const tagNames = named(/\.tagx?$/).map(({ name }) => name)
  return { sources, pages: keyOf(sources, jasperConfiguration(subject), tagNames, hashed(named(SEEN_BY_EVERY_PAGE))) }
}
