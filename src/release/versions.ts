import type { Deployment } from '../manager/replies.js'
import type { Report } from './report.js'

/** One version of an application on a server, with what its witness reports. */
export interface Version extends Deployment {
  witness?: Report
  /** It gets no visitor until its deploy has proved it. */
  isGated?: boolean
}

/** Gives the version that a visitor with no session gets. `versions` is lowest first. */
export const liveVersion = (versions: Version[]): Version | undefined =>
  versions.findLast(({ running, isGated }) => running && !isGated)

export const findVersion = (versions: Version[], version: string): Version | undefined =>
  versions.find((each) => each.version === version)

export function describeLive(versions: Version[], path: string): string {
  const live = liveVersion(versions)
  if (!live) return `nothing is serving ${path}`
  return live.version ? `version ${live.version} of ${path} is live` : `${path} is live`
}

/** Gives a version that sorts above all of `taken` as a string, as Tomcat compares them: the time, if the clock allows. */
export function nextVersion(taken: string[], now = new Date()): string {
  const highest = taken.toSorted().at(-1) ?? ''
  const time = now
    .toISOString()
    .replace(/[-:]|\..*/g, '')
    .replace('T', '-')
  if (time > highest) return time
  const [, stem, counter] = /^(.*\.)(?!9999)(\d{4})$/s.exec(highest) ?? []
  return stem ? stem + String(Number(counter) + 1).padStart(4, '0') : `${highest}.0001`
}

export const freshVersionFor = (servers: { versions: Version[] }[]): string =>
  nextVersion(servers.flatMap(({ versions }) => versions.map(({ version }) => version)))

/** Gives the older versions to undeploy: all but the newest `keep` that run. */
export function surplusOf(versions: Version[], current: string, keep: number): Version[] {
  const older = versions.filter(({ version }) => version < current).reverse()
  const kept = older.toSorted((a, b) => Number(b.running) - Number(a.running)).slice(0, keep)
  return older.filter((deployment) => !kept.includes(deployment))
}

export function isInAppBase({ docBase, running }: Deployment, baseName: string): boolean {
  // While another deploy restarts it, Tomcat shows the whole path of its WAR.
  if (!running && /[^/\\]*$/.exec(docBase)?.[0].replace(/##.*(?=\.war$)/, '') === `${baseName}.war`) return true
  // With antiResourceLocking, Tomcat serves from a numbered copy in its temporary folder.
  const name = docBase.replace(/^.*[/\\]\d+-(?=[^/\\]*$)/, '').replace(/(##[^/\\]*?)?(\.war)?$/i, '')
  return name === baseName || name === baseName.replaceAll('#', '-')
}
