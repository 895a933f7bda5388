import { displayName } from '../manager/manager.js'
import type { Artifact } from '../release/identity.js'
import type { Found } from '../release/server.js'
import { findVersion, isInAppBase, liveVersion } from '../release/versions.js'
import { TcdError } from '../support/errors.js'
import { planParallel } from './parallel.js'
import type { Plan } from './plan.js'
import { planReplace, planRestore } from './replace.js'
import { planSwitchBack } from './switch-back.js'

/** Chooses how a WAR goes onto one server. `freshVersion` sorts above every version in the fleet. */
export function planDeploy(found: Found, artifact: Artifact, freshVersion: string, isAlone: boolean): Plan {
  const { settings } = found.server
  const version = settings.get('app.version') ?? (settings.get('strategy') === 'parallel' ? freshVersion : '')
  assertWouldServe(found, version)
  const isNew = version !== '' && !findVersion(found.before.versions, version)
  return isNew ? planParallel(found, artifact, version) : planReplace(found, artifact, version, isAlone)
}

/** Refuses a deploy that Tomcat would accept while other code went on serving. */
function assertWouldServe({ server: { settings, path }, before: { versions } }: Found, version: string): void {
  const highest = versions.at(-1)
  if (highest && highest.version > version) {
    const effect = `${displayName(highest)} is on the server, and would ${highest.running ? 'go on serving' : 'take over at the next restart'}`
    if (version === '')
      throw new TcdError(
        'versioned-deployment',
        `${effect} in place of a deploy with no version`,
        'use --strategy parallel, or run "tcd undeploy" first',
      )
    throw new TcdError(
      'version-too-low',
      `${effect} in place of version ${version}`,
      'Tomcat compares versions as text, so 9 beats 10: choose one that sorts higher, or leave --app-version out and use --strategy parallel',
    )
  }
  const same = findVersion(versions, version)
  if (same && settings.get('strategy') === 'parallel')
    throw new TcdError(
      'version-taken',
      `${displayName(same)} is on the server already`,
      'choose a higher --app-version, or leave it out',
    )
  if (same && !isInAppBase(same, settings.get('path').baseName))
    throw new TcdError(
      'foreign-doc-base',
      `${path} is served from ${same.docBase}, where a context descriptor or server.xml puts it, so Tomcat would ignore an uploaded WAR`,
      'remove that docBase, or use --strategy parallel',
    )
}

export function planRollback(found: Found): Plan {
  const { url, server, before } = found
  const newest = before.versions.at(-1)
  const older = before.versions.slice(0, -1)
  const previous = liveVersion(older) ?? older.at(-1)
  if (newest && previous) return planSwitchBack(found, newest, previous)
  // A version that the parallel strategy named is never deployed over.
  if (newest?.version && server.settings.get('app.version') !== newest.version)
    throw new TcdError(
      'nothing-to-restore',
      `${displayName(newest)} is the only version on ${new URL(url).host}, so there is no previous release`,
      'deploy the older WAR with --war; keep=1 or more leaves one for next time',
    )
  return planRestore(found, newest?.version ?? '')
}
