import { prepareEach, withFleet } from '../release/fleet.js'
import { planRollback } from '../release/plan.js'
import { describePlan, type Released, rollOut } from '../release/rollout.js'
import { siteOf } from '../release/site.js'
import { usageError } from '../support/errors.js'
import type { Context } from './context.js'

export async function rollback(
  { settings, events, signal }: Context,
  dryRun = false,
): Promise<{ dryRun: boolean; servers: Released[] }> {
  settings.require('application', 'release')
  if (settings.get('app.base'))
    throw usageError(
      'needs-manager',
      'rollback needs a Manager, and app.base is set',
      'deploy the older WAR with --war',
    )
  return withFleet(settings, events, async ({ managers, network }) => {
    const sites = managers.map((manager) => siteOf(manager, network, settings, events))
    const changes = await prepareEach(sites, async (site) => planRollback({ site, versions: await site.versions() }))
    return { dryRun, servers: dryRun ? describePlan(changes) : await rollOut(changes, settings.get('batch'), signal) }
  })
}
