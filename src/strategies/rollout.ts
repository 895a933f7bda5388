import { failed, fleetError, settleEach } from '../manager/fleet.js'
import { carryOut } from '../release/change.js'
import type { Proof } from '../release/verdict.js'
import { asTcdError, interruption, TcdError } from '../support/errors.js'
import type { Outline, Plan } from './plan.js'

/** One server's entry in the result of a deploy or a rollback. */
export interface Released extends Partial<Proof> {
  url: string
  ok: true
  status: 'released' | 'unchanged' | 'planned'
  path: string
  version: string
  steps?: string[]
  /** Whether the application was started anew. */
  restarted?: boolean
  /** A deploy gives the bytes that were uploaded, the helper's too, and the size of the WAR. */
  sentBytes?: number
  warBytes?: number
}

type Results = Map<Plan, Proof | TcdError>

/** One server goes first, and the rest in groups of `batch`, which is a number or a percentage of all. */
export function batchesOf<T>(items: T[], batch: string): T[][] {
  const size = batch.endsWith('%') ? Math.max(1, Math.floor((items.length * parseInt(batch, 10)) / 100)) : Number(batch)
  const batches = [items.slice(0, 1)]
  for (let start = 1; start < items.length; start += size) batches.push(items.slice(start, start + size))
  return batches
}

function entryOf({ url, target, expected: { path, version }, kind, isHot }: Plan, proof: Proof): Released {
  const restarted = isHot ? target.hasRestarted : kind !== 'unchanged'
  return { url, ok: true, status: kind === 'unchanged' ? kind : 'released', path, version, ...proof, restarted }
}

export function asPlanned({ url, expected: { path, version, identity }, steps }: Outline): Released {
  return { url, ok: true, status: 'planned', path, version, id: identity.id, steps }
}

/** Carries the plans out batch by batch. A failure stops the rollout and takes back what was applied. */
export async function rollOut(plans: Plan[], batch: string, signal: AbortSignal): Promise<Released[]> {
  const results: Results = new Map()
  const unchanged = plans.filter(({ kind }) => kind === 'unchanged')
  const changing = plans.filter(({ kind }) => kind !== 'unchanged')
  for (const group of [unchanged, ...batchesOf(changing, batch)].filter(({ length }) => length > 0)) {
    await Promise.all(group.map(async (plan) => results.set(plan, await carryOut(plan, signal).catch(asTcdError))))
    const hasFailed = group.some((plan) => results.get(plan) instanceof TcdError)
    if (hasFailed || (signal.aborted && results.size < plans.length)) throw await abandon(plans, results, batch, signal)
  }
  return (await settleEach(plans, (plan) => finish(plan, results.get(plan) as Proof))) as Released[]
}

async function finish(plan: Plan, proof: Proof): Promise<Released> {
  const more = await plan.finish?.().catch((error: unknown) => {
    const { message } = asTcdError(error)
    plan.target.events.warn(`the release is live, but old versions could not be removed: ${message}`)
  })
  return { ...entryOf(plan, proof), ...more }
}

async function abandon(plans: Plan[], results: Results, batch: string, signal: AbortSignal): Promise<TcdError> {
  const isProved = (plan: Plan): boolean => results.has(plan) && !(results.get(plan) instanceof TcdError)
  const changed = plans.filter((plan) => isProved(plan) && plan.kind !== 'unchanged')
  const undone = new Map<Plan, object>()
  // After Ctrl-C the proved servers stay as they are, and a second run finishes the job.
  for (const group of batchesOf(signal.aborted ? [] : changed.toReversed(), batch))
    await Promise.all(group.map(async (plan) => undone.set(plan, await undo(plan))))

  const servers = plans.map((plan) => {
    const result = results.get(plan)
    if (!result) return { url: plan.url, ok: false, status: 'skipped' }
    if (result instanceof TcdError) return { ...failed(plan.url, result), status: 'failed' }
    return undone.get(plan) ?? entryOf(plan, result)
  })
  const failures = plans.map((plan) => results.get(plan)).filter((result) => result instanceof TcdError)
  return fleetError(failures.length > 0 ? failures : [interruption('run the same command again to finish')], servers)
}

const undo = (plan: Plan): Promise<object> =>
  plan.undo().then(
    (note) => ({ url: plan.url, ok: false, status: 'reverted', note }),
    (error: unknown) => ({ ...failed(plan.url, asTcdError(error)), status: 'not-reverted' }),
  )
