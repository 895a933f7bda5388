import { setTimeout as sleep } from 'node:timers/promises'
import { type Manager, POLL_MS } from '../manager/manager.js'
import { readVm } from '../manager/vm.js'
import type { Events } from '../support/events.js'
import { isListed, SILENCE_MS, undeployHelper } from './helper.js'
import { type HelperReport, helpersIn } from './report.js'

/** The helpers of other jobs, as they were first seen. */
export interface Sighting {
  helpers: Map<string, HelperReport | undefined>
  seenAt: number
  /** The server's clock less this machine's. */
  clockOffset: number
}

/** Removes the helpers whose job has not been in contact for long enough. One that is in use shows that within seconds. */
export async function removeAbandoned(
  manager: Manager,
  sighting: Sighting,
  events: Events,
  signal: AbortSignal,
): Promise<void> {
  const { helpers, seenAt, clockOffset } = sighting
  const silentSince = (report?: HelperReport): number =>
    report ? Math.min(report.contact - clockOffset, seenAt) : seenAt
  const undecided = new Map(helpers)
  while (undecided.size > 0 && !signal.aborted) {
    const vm = await readVm(manager)
    if (typeof vm === 'string') return
    const now = helpersIn(await manager.list(), vm, manager)
    for (const [path, first] of undecided) {
      const isInUse = !now.has(path) || now.get(path)?.contact !== first?.contact
      if (!isInUse && Date.now() - silentSince(first) < SILENCE_MS) continue
      undecided.delete(path)
      if (isInUse) continue
      events.step(`Removing ${path}, which an earlier job left behind`)
      await remove(manager, path)
    }
    if (undecided.size > 0) await sleep(2 * POLL_MS)
  }
}

/** An early Tomcat 9 may deploy a WAR that was just deleted. It then undeploys that only once it has a WAR again. */
async function remove(manager: Manager, path: string): Promise<void> {
  await undeployHelper(manager, path)
  if (!(await isListed(manager, path))) return
  await manager.deploy({ path, update: 'true' }, { ranges: [] })
  await undeployHelper(manager, path)
}
