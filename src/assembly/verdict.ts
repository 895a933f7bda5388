import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import type { Events } from '../support/events.js'
import { relativePath } from '../support/files.js'
import { type Finding, isError, type Place } from '../support/finding.js'
import { compareText, count } from '../support/text.js'
import type { Tree } from '../webapp/tree.js'

// After one of these there is no class or descriptor to pack.
const CANNOT_BE_IGNORED = /^(java-error|page-error|page-too-large|xml-(syntax|encoding|limit))$/

/** Causes of many errors come first, and sources before the pages that are built on them. */
function rankOf({ id, places, severity }: Finding): number {
  const isCause = places !== undefined && severity === 'error'
  if (id === 'page-error') return isCause ? 2 : 3
  if (isCause) return 0
  return id === 'java-error' ? 1 : 3
}

/** Gives the user's own file for a name in the WAR, where the one on disk is absent or a copy. */
export type Locator = (name: string, onDisk?: string) => string | undefined

/** Shows the findings that are not ignored, and fails if they include an error, or under `strict` a warning. */
export function judge(
  all: readonly Finding[],
  tree: Tree | undefined,
  settings: Settings,
  events: Events,
  locate?: Locator,
): Finding[] {
  const ignored = settings.get('ignore').filter((id) => !CANNOT_BE_IGNORED.test(id))
  const distinct = new Map(all.map((found) => [[found.id, found.file, found.line, found.message].join(), found]))
  const sources = new Map(tree?.sources.map((source) => [source.name, source]))
  const withPath = <P extends Place & { path?: string }>(place: P): P => {
    const known = tree?.files.get(place.file) ?? sources.get(place.file)
    const onDisk = known?.original ?? known?.path
    const file = locate ? locate(place.file, onDisk) : onDisk
    return file ? { ...place, path: relativePath(settings.basedir, file) } : place
  }
  const findings = [...distinct.values()]
    .filter(({ id }) => !ignored.includes(id))
    .sort((a, b) => rankOf(a) - rankOf(b) || compareText(a.file, b.file) || (a.line ?? 0) - (b.line ?? 0))
    .map((found): Finding => {
      const shown = { ...withPath(found), ...(found.places && { places: found.places.map(withPath) }) }
      return locate && shown.path ? { ...shown, copied: true } : shown
    })
  events.findings(findings)
  const errors = findings.filter(isError).length
  if (errors > 0) throw new TcdError('application-errors', `the application has ${count(errors, 'error')}`)
  if (findings.length > 0 && settings.get('strict')) {
    throw new TcdError(
      'strict',
      `the application has ${count(findings.length, 'warning')}, and strict is on`,
      'mend them, or name their ids in the setting ignore',
    )
  }
  return findings
}
