import fs from 'node:fs'
import path from 'node:path'
import { Network } from '../manager/network.js'
import { appBaseOf, placeWar, trackerOf, waitForTakeOver } from '../release/app-base.js'
import { shownAddress, whyUnhealthy } from '../release/health.js'
import { UNHEALTHY_HINT } from '../release/replace.js'
import { serverError, usageError } from '../support/errors.js'
import { isFile, remove, withTemporaryFolder } from '../support/files.js'
import { prepareArtifact, readyWar } from './artifact.js'
import type { Context } from './context.js'
import type { DeployOptions } from './deploy.js'

export interface Placed {
  war: string
  built: boolean
  dryRun: boolean
  target: string
  /** Whether a health check confirmed it. */
  checked: boolean
}

/** Deploys with no Manager, by putting the WAR where Tomcat's autoDeploy finds it. */
export async function deployToAppBase(
  context: Context,
  folder: string,
  { war, dryRun = false }: DeployOptions,
): Promise<Placed> {
  const { settings, events, signal } = context
  settings.require('application', 'release')
  const health = settings.get('health')
  if (health?.startsWith('/'))
    throw usageError(
      'bad-setting',
      'with --app-base, tcd does not know the address of the server',
      `give health in full, as in http://localhost:8080${settings.get('path').path.replace(/\/$/, '')}${health}`,
    )
  if (settings.get('strategy') === 'parallel')
    throw usageError(
      'needs-manager',
      'the parallel strategy needs a Manager',
      'leave --app-base out, or use --strategy replace',
    )
  const appBase = appBaseOf(settings, folder)
  const highest = appBase.present.at(-1)
  if (highest && highest.version > (settings.get('app.version') ?? '')) {
    throw serverError(
      'versioned-deployment',
      `${highest.file} would go on serving in place of this deploy`,
      'give a higher --app-version, or undeploy first',
    )
  }
  const ready = readyWar(context, war)
  return withTemporaryFolder(async (scratch) => {
    const { file, source, built } = await prepareArtifact(context, ready, path.join(scratch, 'new.war'))
    const result = { war: source, built, dryRun, target: appBase.war, checked: !dryRun && health !== undefined }
    if (dryRun) return result
    const backup = health && isFile(appBase.war) ? path.join(scratch, 'old.war') : undefined
    if (backup) fs.copyFileSync(appBase.war, backup, fs.constants.COPYFILE_FICLONE)
    const isUnpacked = highest !== undefined && isFile(trackerOf(highest.file))
    const putInPlace = async (release: string, seconds: number, stop?: AbortSignal): Promise<string | undefined> => {
      placeWar(release, appBase.war)
      if (!health) return undefined
      events.step(`Waiting for Tomcat to deploy it, then checking ${shownAddress(health)}`)
      await waitForTakeOver(appBase.war, isUnpacked, seconds, stop)
      const network = new Network(settings)
      return whyUnhealthy(settings, network, undefined, stop).finally(() => network.close())
    }
    const problem = await putInPlace(file, settings.get('health.timeout'), signal)
    if (!problem) return result
    const restore = async (old: string): Promise<string> => {
      events.step('Restoring the previous WAR')
      // The failed release may still be starting.
      const relapse = await putInPlace(old, settings.get('timeout.start'))
      return `the previous WAR was restored${relapse ? ', but is unhealthy too' : ''}`
    }
    const aftermath = backup ? await restore(backup) : 'there is no earlier WAR to restore'
    throw serverError('unhealthy', `the release is unhealthy: ${problem}; ${aftermath}`, UNHEALTHY_HINT)
  })
}

export function undeployFromAppBase({ settings }: Context, folder: string): { removed: string[] } {
  const version = settings.get('app.version')
  const wars = appBaseOf(settings, folder)
    .present.filter((war) => version === undefined || war.version === version)
    .map(({ file }) => file)
  if (wars.length === 0)
    throw serverError(
      'not-deployed',
      `${settings.get('path').path} is not deployed: ${folder} holds no WAR for it`,
      'check path and --app-base',
    )
  for (const war of wars) {
    remove(war)
    // A Tomcat that is not running would deploy the unpacked copy at its next start.
    if (isFile(trackerOf(war))) remove(war.slice(0, -4))
  }
  return { removed: wars }
}
