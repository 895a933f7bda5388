import { displayName } from '../manager/manager.js'
import { shortId } from '../release/report.js'
import { liveVersion, type Version } from '../release/versions.js'

/** What is known of one server's release. */
export interface KnownRelease {
  id?: string
  version: string
  sha256?: string
  /** A WAR is built for each Tomcat version, so only those for one version can be compared. */
  tomcat?: string
}

/** Tells whether all are one release. Gives undefined where that cannot be told. */
export function agree(all: KnownRelease[]): boolean | undefined {
  const verdicts = all.flatMap((a, index) => all.slice(index + 1).map((b) => isSame(a, b)))
  if (verdicts.includes(false)) return false
  return verdicts.includes(undefined) ? undefined : true
}

function isSame(a: KnownRelease, b: KnownRelease): boolean | undefined {
  if (a.id && b.id) return a.id === b.id
  if (a.version !== b.version) return false
  if (a.sha256 && b.sha256 && a.sha256 === b.sha256) return true
  if (a.sha256 && b.sha256 && (a.tomcat === b.tomcat || a.id !== b.id)) return false
  return undefined
}

export function describeServing(versions: Version[]): string {
  const live = liveVersion(versions)
  if (!live) return 'runs nothing'
  return `runs ${live.witness ? `release ${shortId(live.witness.id)}` : 'an unverified release'} as ${displayName(live)}`
}
