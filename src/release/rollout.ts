import { asTcdError, interruption, TcdError } from '../support/errors.js'
import type { Change } from './change.js'
import { failed, fleetError, settleEach } from './fleet.js'

export interface Released {
  url: string
  ok: true
  status: 'released' | 'planned'
  path: string
  version: string
  steps?: string[]
}

/** One server first, then groups of `batch`: a number, or a percentage of all. */
export function batchesOf<T>(items: T[], batch: string): T[][] {
  const size = batch.endsWith('%') ? Math.max(1, Math.floor((items.length * parseInt(batch, 10)) / 100)) : Number(batch)
  const batches = [items.slice(0, 1)]
  for (let start = 1; start < items.length; start += size) batches.push(items.slice(start, start + size))
  return batches
}

const entryOf = ({ site: { url, path }, version }: Change, status: Released['status']): Released => ({
  url,
  ok: true,
  status,
  path,
  version,
})

export const describePlan = (changes: Change[]): Released[] =>
  changes.map((change) => ({ ...entryOf(change, 'planned'), steps: change.steps }))

/** Applies the changes batch by batch. A failure stops the rollout and takes back what was applied. */
export async function rollOut(changes: Change[], batch: string, signal: AbortSignal): Promise<Released[]> {
  const applied: Change[] = []
  const failures = new Map<Change, TcdError>()
  for (const group of batchesOf(changes, batch)) {
    const results = await settleEach(group, (change) => change.apply(signal), group.length)
    group.forEach((change, index) =>
      results[index] instanceof TcdError ? failures.set(change, results[index]) : applied.push(change),
    )
    if (failures.size > 0 || (signal.aborted && applied.length < changes.length))
      throw await abandon(changes, applied, failures, batch, signal)
  }
  const tidied = await settleEach(changes, async (change) => change.finish?.())
  return changes.map((change, index) => {
    const result = tidied[index]
    if (!(result instanceof TcdError)) return { ...entryOf(change, 'released'), ...result }
    change.site.events.warn(
      `the release is live on ${change.site.url}, but old versions could not be removed: ${result.message}`,
    )
    return entryOf(change, 'released')
  })
}

async function abandon(
  changes: Change[],
  applied: Change[],
  failures: Map<Change, TcdError>,
  batch: string,
  signal: AbortSignal,
): Promise<TcdError> {
  const undone = new Map<Change, object>()
  // After Ctrl-C the servers stay as they are, and a second run finishes the job.
  for (const group of signal.aborted || applied.length === 0 ? [] : batchesOf(applied.toReversed(), batch)) {
    const undo = async (change: Change): Promise<void> => {
      const { url } = change.site
      undone.set(
        change,
        await change.undo().then(
          (note) => ({ url, ok: false, status: 'reverted', note }),
          (error: unknown) => ({ ...failed(url, asTcdError(error)), status: 'not-reverted' }),
        ),
      )
    }
    await Promise.all(group.map(undo))
  }
  const servers = changes.map((change) => {
    const failure = failures.get(change)
    if (failure) return { ...failed(change.site.url, failure), status: 'failed' }
    return (
      undone.get(change) ??
      (applied.includes(change) ? entryOf(change, 'released') : { url: change.site.url, ok: false, status: 'skipped' })
    )
  })
  return fleetError(
    failures.size > 0 ? [...failures.values()] : [interruption('interrupted', 'run the same command again to finish')],
    servers,
  )
}
