import path from 'node:path'
import { type AppBase, appBaseOf } from '../app-base/folder.js'
import { replaceInAppBase } from '../app-base/replace.js'
import { healthHeaders } from '../health/addresses.js'
import type { Proof } from '../release/verdict.js'
import type { Settings } from '../settings/settings.js'
import { badSetting, TcdError } from '../support/errors.js'
import { withTemporaryFolder } from '../support/files.js'
import { prepareArtifact, readyWar } from './artifact.js'
import type { Run } from '../settings/run.js'
import type { DeployOptions } from './deploy.js'

export interface Placed extends Partial<Proof> {
  war: string
  built: boolean
  dryRun: boolean
  target: string
  /** Whether a health check confirmed it. */
  checked: boolean
}

/** Deploys with no Manager, by putting the WAR where Tomcat's autoDeploy finds it. */
export async function deployToAppBase(run: Run, folder: string, options: DeployOptions): Promise<Placed> {
  const { settings } = run
  const { dryRun = false } = options
  settings.require('application', 'release')
  const appBase = usableAppBase(settings, folder, options)
  if (settings.get('strategy.hot'))
    run.events.step('Deploying with a restart, since a change with none needs a Manager')
  const ready = readyWar(run, options.war)
  return withTemporaryFolder(async (scratch) => {
    const { file, source, built } = await prepareArtifact(run, ready, path.join(scratch, 'new.war'))
    const proof = dryRun ? undefined : await replaceInAppBase(run, appBase, file, path.join(scratch, 'old.war'))
    return { war: source, built, dryRun, target: appBase.war, checked: proof?.health.status === 'passed', ...proof }
  })
}

function usableAppBase(settings: Settings, folder: string, { ifChanged }: DeployOptions): AppBase {
  healthHeaders(settings)
  const health = settings.get('health')?.find((target) => target.startsWith('/'))
  if (health)
    throw badSetting(
      'with --app-base, tcd does not know the address of the server',
      `give health in full, as in http://localhost:8080${settings.get('path').path.replace(/\/$/, '')}${health}`,
    )
  if (settings.get('strategy') === 'parallel')
    throw new TcdError(
      'needs-manager',
      'the parallel strategy needs a Manager',
      'leave --app-base out, or use --strategy replace',
    )
  if (ifChanged)
    throw new TcdError('needs-manager', '--if-changed needs a Manager to ask', 'leave it or --app-base out')
  const appBase = appBaseOf(settings, folder)
  const highest = appBase.present.at(-1)
  if (highest && highest.version > (settings.get('app.version') ?? '')) {
    throw new TcdError(
      'versioned-deployment',
      `${highest.file} would go on serving in place of this deploy`,
      'give a higher --app-version, or undeploy first',
    )
  }
  return appBase
}
