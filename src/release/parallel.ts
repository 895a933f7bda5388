import { displayName } from '../manager/manager.js'
import type { Deployment } from '../manager/replies.js'
import { asTcdError, serverError } from '../support/errors.js'
import { count } from '../support/text.js'
import { type Artifact, type Change, withAftermath } from './change.js'
import { UNHEALTHY_HINT } from './replace.js'
import type { Site } from './site.js'
import { upload } from './upload.js'
import { liveOf, surplusOf } from './versions.js'

/** The new WAR starts beside the live one, under a higher version, and takes over new visitors once it runs. */
export function planParallel(site: Site, artifact: Artifact, version: string, before: Deployment[]): Change {
  const { manager, path, settings } = site
  const name = displayName({ path, version })

  const undo = async (): Promise<string> => {
    site.say(`Removing ${name}`)
    await manager.control('undeploy', { path, version })
    return 'it was removed'
  }
  const recover = (): Promise<string> =>
    undo().catch((error: unknown) => `it could not be removed (${asTcdError(error).message})`)

  const apply = async (signal: AbortSignal): Promise<void> => {
    const { state, error } = await upload(site, artifact.file, version, signal)
    if (state === 'untouched') throw await withAftermath(error, site, 'nothing was changed')
    if (state === 'unknown') throw await withAftermath(error, site, `${name} may still start`)
    if (state === 'failed') throw await withAftermath(error, site, await recover())
    const problem = await site
      .whyUnhealthy(signal)
      .catch(async (interrupted: unknown) =>
        Promise.reject(await withAftermath(interrupted, site, `${name} has started, but was not checked`)),
      )
    if (problem)
      throw await withAftermath(
        serverError('unhealthy', `${name} is unhealthy: ${problem}`, UNHEALTHY_HINT),
        site,
        await recover(),
      )
  }

  const finish = async (): Promise<object> => {
    const surplus = surplusOf(await site.versions(), version, settings.get('keep'))
    const [idle, draining] = [
      surplus.filter(({ sessions }) => sessions === 0),
      surplus.filter(({ sessions }) => sessions > 0),
    ]
    for (const old of idle) {
      site.say(`Removing the idle ${displayName(old)}`)
      await manager.control('undeploy', old)
    }
    for (const old of draining)
      site.say(`${displayName(old)} still has ${count(old.sessions, 'session')}; a later deploy removes it`)
    return { removed: idle.map((old) => old.version), draining: draining.map((old) => old.version) }
  }

  const live = liveOf(before)
  const steps = [
    `deploy ${name}${live ? ` beside ${displayName(live)}` : ''}`,
    'if it fails, remove it',
    ...surplusOf(before, version, settings.get('keep')).map((old) => `remove ${displayName(old)} once it is idle`),
  ]
  return { site, version, steps, apply, undo, finish }
}

/** Hands the visitors back to the version below the newest. */
export function planSwitchBack(site: Site, newest: Deployment, previous: Deployment): Change {
  const { manager } = site
  const apply = async (): Promise<void> => {
    try {
      if (!previous.running) await manager.control('start', previous)
      site.say(`Switching to ${displayName(previous)}`)
      // Stopping first leaves a way back, should the previous version no longer work.
      await manager.control('stop', newest)
      const problem = await site.whyUnhealthy()
      if (problem) {
        if (newest.running) await manager.control('start', newest)
        throw serverError('rollback-failed', `the previous release does not work: ${problem}`, UNHEALTHY_HINT)
      }
      await manager.control('undeploy', newest)
    } catch (error) {
      throw await withAftermath(error, site)
    }
  }
  const steps = [`switch to ${displayName(previous)}`, `remove ${displayName(newest)}`]
  return { site, version: previous.version, steps, apply, undo: () => Promise.resolve('it stays rolled back') }
}
