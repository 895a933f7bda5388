import { displayName } from '../manager/manager.js'
import type { Deployment } from '../manager/replies.js'
import { asTcdError, serverError } from '../support/errors.js'
import { type Artifact, type Change, withAftermath } from './change.js'
import { History, type Release } from './history.js'
import type { Site } from './site.js'
import { type Effect, upload } from './upload.js'

export const UNHEALTHY_HINT = "see the application's log; if it only needs longer, raise health.timeout"

const historyOf = ({ settings, url, path }: Site): History => new History(settings.get('history'), url, path)

/** The new WAR takes the place of the live one; the history holds what to put back. */
export function planReplace(
  site: Site,
  artifact: Artifact,
  version: string,
  before: Deployment[],
  isAlone: boolean,
): Change & { canRestore: boolean } {
  const history = historyOf(site)
  const lastGood = history.lastGood()
  const name = displayName({ path: site.path, version })

  const undo = async (): Promise<string> => {
    if (lastGood) return restore(site, history, lastGood, version)
    if (before.length > 0) throw serverError('nothing-to-restore', 'there is no earlier WAR to restore')
    await site.manager.control('undeploy', { path: site.path, version })
    history.forgetAll()
    return 'it was removed again'
  }
  // As with Ant, a first deploy that fails stays there to be looked into; a fleet is kept alike.
  const recover = async (): Promise<string> =>
    isAlone && !lastGood
      ? 'there is no earlier WAR to restore'
      : undo().catch((error: unknown) => asTcdError(error).message)

  const apply = async (signal: AbortSignal): Promise<void> => {
    const { state, error } = await uploadOver(site, history, artifact.file, version, signal)
    if (state === 'failed') throw await withAftermath(error, site, await recover())
    const doubt =
      state === 'unknown'
        ? 'the server does not show whether the new WAR took over'
        : 'the new release is in place, but was not checked'
    const problem = await site
      .whyUnhealthy(signal)
      .catch(async (interrupted: unknown) => Promise.reject(await withAftermath(interrupted, site, doubt)))
    if (problem)
      throw await withAftermath(
        serverError('unhealthy', `${name} is unhealthy: ${problem}`, UNHEALTHY_HINT),
        site,
        await recover(),
      )
    if (state === 'unknown') throw await withAftermath(error, site, doubt)
    history.add(artifact.file, artifact.sha256)
  }

  const steps = [
    before.length > 0 ? `replace ${name}` : `deploy ${name}`,
    lastGood
      ? `if it fails, restore the release of ${lastGood.deployedAt}`
      : 'if it fails, there is nothing to restore',
  ]
  return { site, version, steps, canRestore: lastGood !== undefined, apply, undo }
}

/** Uploads over the live release, which the history then no longer vouches for. Throws if the server is as it was. */
async function uploadOver(
  site: Site,
  history: History,
  war: string,
  version: string,
  signal?: AbortSignal,
): Promise<Exclude<Effect, { state: 'untouched' }>> {
  const unmark = history.markUnconfirmed()
  const effect = await upload(site, war, version, signal)
  if (effect.state !== 'untouched') return effect
  unmark()
  throw await withAftermath(effect.error, site, 'nothing was changed')
}

/** Deploys a WAR of the history and checks it. Ctrl-C does not stop this: it is what brings the site back. */
async function restore(site: Site, history: History, release: Release, version: string): Promise<string> {
  const which = `the release of ${release.deployedAt}`
  site.say(`Restoring ${which}`)
  const { state, error } = await upload(site, history.warOf(release), version)
  if (state !== 'started')
    throw serverError('restore-failed', `${which} could not be restored (${error.message})`, error.hint)
  history.returnTo(release)
  const problem = await site.whyUnhealthy()
  if (problem)
    throw serverError('restore-failed', `${which} was restored, but is unhealthy: ${problem}`, UNHEALTHY_HINT)
  return `${which} was restored`
}

export function planRestore(site: Site, version: string): Change {
  const history = historyOf(site)
  const [previous, current] = [history.previous(), history.lastGood()]
  if (!previous) {
    const hint =
      'deploy the older WAR with --war. A rollback needs the history of the machine that deployed, or the parallel strategy'
    throw serverError(
      'nothing-to-restore',
      `there is no previous release of ${site.path} on ${new URL(site.url).host} or in ${site.settings.get('history')}`,
      hint,
    )
  }
  const apply = async (): Promise<void> => {
    const { state, error } = await uploadOver(site, history, history.warOf(previous), version)
    const problem = state === 'started' ? await site.whyUnhealthy() : error.message
    if (!problem) return history.returnTo(previous)
    // An old release may no longer work, say after a change to the database.
    const aftermath =
      current && current !== previous
        ? await restore(site, history, current, version).catch((failure: unknown) => asTcdError(failure).message)
        : undefined
    throw await withAftermath(
      serverError('rollback-failed', `the previous release does not work: ${problem}`, UNHEALTHY_HINT),
      site,
      aftermath,
    )
  }
  return {
    site,
    version,
    steps: [`restore the release of ${previous.deployedAt}`],
    apply,
    undo: () => Promise.resolve('it stays rolled back'),
  }
}
