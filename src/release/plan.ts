import { displayName } from '../manager/manager.js'
import type { Deployment } from '../manager/replies.js'
import { serverError, usageError } from '../support/errors.js'
import type { Artifact, Change } from './change.js'
import { planParallel, planSwitchBack } from './parallel.js'
import { planReplace, planRestore } from './replace.js'
import type { Site } from './site.js'
import { liveOf } from './versions.js'

export interface Situation {
  site: Site
  versions: Deployment[]
}

/** Chooses how a WAR goes onto one server, and refuses where other code would go on serving. */
export function planDeploy(
  { site, versions }: Situation,
  artifact: Artifact,
  freshVersion: string,
  isAlone: boolean,
): Change & { canRestore?: boolean } {
  const { settings, path } = site
  const named = settings.get('app.version')
  const isParallel = settings.get('strategy') === 'parallel'
  const version = named ?? (isParallel ? freshVersion : '')
  const highest = versions.at(-1)
  if (highest && highest.version > version) {
    const message = `${displayName(highest)} is on the server, and would ${highest.running ? 'go on serving' : 'take over at the next restart'} in place of ${named ? `version ${named}` : 'a deploy with no version'}`
    throw named
      ? usageError(
          'version-too-low',
          message,
          'Tomcat compares versions as text, so 9 beats 10: choose one that sorts higher, or leave --app-version out and use --strategy parallel',
        )
      : serverError('versioned-deployment', message, 'use --strategy parallel, or run "tcd undeploy" first')
  }
  const same = versions.filter((each) => each.version === version)
  if (version !== '' && same.length === 0) return planParallel(site, artifact, version, versions)
  if (isParallel)
    throw usageError(
      'version-taken',
      `${displayName({ path, version })} is on the server already`,
      'choose a higher --app-version, or leave it out',
    )
  const foreign = same.find((each) => !isInAppBase(each, settings.get('path').baseName))
  if (foreign) {
    const message = `${path} is served from ${foreign.docBase}, where a context descriptor puts it, so Tomcat would ignore an uploaded WAR`
    throw serverError('foreign-doc-base', message, 'remove docBase from that descriptor, or use --strategy parallel')
  }
  return planReplace(site, artifact, version, same, isAlone)
}

function isInAppBase({ docBase }: Deployment, baseName: string): boolean {
  // With antiResourceLocking, Tomcat serves from a numbered copy in its temporary folder.
  const name = docBase.replace(/^.*[/\\]\d+-(?=[^/\\]*$)/, '').replace(/(##[^/\\]*?)?(\.war)?$/i, '')
  return name === baseName || name === baseName.replaceAll('#', '-')
}

export function planRollback({ site, versions }: Situation): Change {
  const newest = versions.at(-1)
  const older = versions.slice(0, -1)
  const previous = liveOf(older) ?? older.at(-1)
  if (newest && previous) return planSwitchBack(site, newest, previous)
  // The history knows nothing of what the parallel strategy deployed.
  if (newest?.version && site.settings.get('app.version') !== newest.version) {
    throw serverError(
      'nothing-to-restore',
      `${displayName(newest)} is the only version on ${new URL(site.url).host}, so there is no previous release`,
      'deploy the older WAR with --war; keep=1 or more leaves one for next time',
    )
  }
  return planRestore(site, newest?.version ?? '')
}
