import { withZip } from '../formats/zip.js'

const PAGE = /\.(jsp[xf]?|tag[xf]?)$/
const WRITTEN_BY_TCD = /^META-INF\/tcd(\.properties$|\/)/

/** Gives the first of the files that cannot be changed under a running application. `includes` are those that pages read. */
export const firstNeedingRestart = (names: string[], includes: Set<string>): string | undefined =>
  names.find((name) => !canChangeHot(name, includes))

function canChangeHot(name: string, includes: Set<string>): boolean {
  if (WRITTEN_BY_TCD.test(name)) return true
  if (/\.tld$|^META-INF\/|^WEB-INF\/(classes|lib)\//i.test(name)) return false
  if (!/^WEB-INF\//i.test(name) || PAGE.test(name)) return true
  // The application may also have read such a file as its configuration.
  return includes.has(name) && !/\.(xml|properties|ya?ml|json)$/i.test(name)
}

/** Gives the files that the precompiled pages of a WAR were made from. */
export function includesOf(war: string): Set<string> {
  const index = withZip(war, (zip) => zip.readNamed('META-INF/tcd/pages.index'))
  return new Set(Array.from(String(index).matchAll(/^fact\tfile \/([^\t]*)\t./gm), ([, name = '']) => name))
}
