import os from 'node:os'
import path from 'node:path'
import type { Change } from '../release/change.js'
import { checkFit } from '../release/fit.js'
import { prepareEach, withFleet } from '../release/fleet.js'
import { planDeploy } from '../release/plan.js'
import { describePlan, type Released, rollOut } from '../release/rollout.js'
import { siteOf } from '../release/site.js'
import { nextVersion } from '../release/versions.js'
import { isFolder, withTemporaryFolder } from '../support/files.js'
import { type Prepared, prepareArtifact, readyWar } from './artifact.js'
import type { Context } from './context.js'

export interface DeployOptions {
  war?: string
  dryRun?: boolean
}

export interface Deployed {
  war: string
  /** False when a ready WAR was pushed. */
  built: boolean
  dryRun: boolean
  servers: Released[]
}

export async function deploy(context: Context, { war, dryRun = false }: DeployOptions = {}): Promise<Deployed> {
  const { settings, events, signal } = context
  settings.require('application', 'server', 'release')
  const ready = readyWar(context, war)
  // Beside the history, a WAR can be linked into it instead of copied.
  const parent = isFolder(settings.get('history')) && !dryRun ? settings.get('history') : os.tmpdir()
  return withFleet(settings, events, ({ managers, network }) =>
    withTemporaryFolder(async (folder) => {
      const sites = managers.map((manager) => siteOf(manager, network, settings, events))
      const servers = await prepareEach(sites, async (site) => ({
        url: site.url,
        site,
        info: await site.manager.serverInfo(signal),
      }))

      const artifacts = new Map<string | undefined, Prepared>()
      for (const release of new Set(servers.map(({ info }) => info.tomcat))) {
        artifacts.set(
          release,
          await prepareArtifact(context, ready, path.join(folder, `${artifacts.size}.war`), release),
        )
      }

      const situations = await prepareEach(servers, async (server) => ({
        ...server,
        versions: await server.site.versions(),
      }))
      const version = nextVersion(situations.flatMap(({ versions }) => versions.map((each) => each.version)))
      const plan = (situation: (typeof situations)[number]): ReturnType<typeof planDeploy> => {
        const artifact = artifacts.get(situation.info.tomcat) as Prepared
        const doubt = checkFit(artifact.needs, situation.info, new URL(situation.url).host)
        if (doubt) events.warn(doubt)
        return planDeploy(situation, artifact, version, sites.length === 1)
      }
      const changes = await prepareEach(situations, (situation) => Promise.resolve(situation).then(plan))
      sayIfNothingToRestore(
        changes,
        situations.some(({ versions }) => versions.length > 0),
        context,
      )

      const { source, built } = [...artifacts.values()].at(-1) as Prepared
      return {
        war: source,
        built,
        dryRun,
        servers: dryRun ? describePlan(changes) : await rollOut(changes, settings.get('batch'), signal),
      }
    }, parent),
  )
}

function sayIfNothingToRestore(
  changes: (Change & { canRestore?: boolean })[],
  isDeployed: boolean,
  { events }: Context,
): void {
  const exposed = changes.filter(({ canRestore }) => canRestore === false).length
  if (exposed === 0) return
  const where = changes.length > 1 ? ` on ${exposed} of ${changes.length} servers` : ''
  const text = `there is nothing to restore${where} if this release fails; --strategy parallel keeps the old one serving, with no history`
  if (isDeployed) events.warn(text)
  else events.step(`First deploy: ${text}`)
}
