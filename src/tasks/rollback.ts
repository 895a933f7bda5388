import { failed, fleetError, settleEach } from '../manager/fleet.js'
import { shortId } from '../release/report.js'
import { inspect, reviewHealthSettings, withServers } from '../release/connect.js'
import type { Found } from '../release/server.js'
import { freshVersionFor } from '../release/versions.js'
import { agree, describeServing } from '../strategies/agreement.js'
import { outlineRollback, prepareRollback } from '../strategies/rollback.js'
import type { Outline } from '../strategies/plan.js'
import { asPlanned, type Released, rollOut } from '../strategies/rollout.js'
import { TcdError } from '../support/errors.js'
import type { Run } from '../settings/run.js'

export async function rollback(run: Run, dryRun = false): Promise<{ dryRun: boolean; servers: Released[] }> {
  const { settings, signal } = run
  settings.require('application', 'release')
  if (settings.get('app.base'))
    throw new TcdError(
      'needs-manager',
      'rollback needs a Manager, and app.base is set',
      'deploy the older WAR with --war',
    )
  reviewHealthSettings(run)
  return withServers(run, async (servers) => {
    const found = await inspect(servers)
    if (dryRun) return { dryRun, servers: (await planOneRelease(found, outlineRollback)).map(asPlanned) }
    const plans = await planOneRelease(found, prepareRollback)
    const released = await rollOut(plans, settings.get('batch'), signal)
    await settleEach(servers, (server) => server.removeAbandonedHelpers(signal))
    return { dryRun, servers: released }
  })
}

/** Refuses, and shows who runs what, unless all servers would end on one release. */
async function planOneRelease<T extends Outline>(
  all: Found[],
  plan: (found: Found, version: string) => Promise<T>,
): Promise<T[]> {
  const version = freshVersionFor(all.map(({ before }) => before))
  const results = await settleEach(all, (found) => plan(found, version))
  const failures = results.filter((result) => result instanceof TcdError)
  const plans = results.filter((result): result is T => !(result instanceof TcdError))
  const releases = plans.map(({ expected: { identity, version, tomcat } }) => ({ ...identity, version, tomcat }))
  if (failures.length === 0 && agree(releases) !== false) return plans

  const servers = all.map(({ url, before }, index) => {
    const result = results[index] as T | TcdError
    const runs = describeServing(before.versions)
    if (result instanceof TcdError) return { ...failed(url, result), note: `${runs}; ${result.message}` }
    const { id } = result.expected.identity
    return {
      url,
      ok: true,
      status: 'skipped',
      note: `${runs}; would ${result.steps[0]}${id ? ` (${shortId(id)})` : ''}`,
    }
  })
  if (failures.length > 0) throw fleetError(failures, servers)
  throw new TcdError(
    'fleet-disagrees',
    'a rollback would leave the servers on different releases, so nothing was changed',
    'roll back the servers that are ahead with --url, or deploy one release to all',
  ).withDetails({ servers })
}
