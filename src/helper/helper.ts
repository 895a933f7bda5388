import { randomBytes } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Call } from '../manager/connection.js'
import { type Manager, POLL_MS } from '../manager/manager.js'
import { readVm } from '../manager/vm.js'
import { hasCode } from '../support/errors.js'
import { HELPER_PREFIX, type HelperReport, reportOf } from './report.js'

/** What jvm/helper/Deploy.java does when a request to the Manager carries the step's token. `health` is for a header. */
const STEPS = ['contact', 'apply', 'hot', 'undo', 'start', 'check', 'open', 'health'] as const

export type Step = (typeof STEPS)[number]

/** After so long with no contact, a helper finishes alone, and another job may remove it. */
export const SILENCE_MS = 15_000
const CONTACT_MS = 2_000
const UNDEPLOY_ATTEMPTS = 8

/** One helper on one server, from its upload to its removal. */
export class Helper {
  readonly path = HELPER_PREFIX + randomBytes(8).toString('hex')
  /** Each step has its own, so that one that stands in an access log opens no other. */
  readonly tokens = Object.fromEntries(STEPS.map((step) => [step, randomBytes(12).toString('hex')])) as Record<
    Step,
    string
  >
  #contact?: NodeJS.Timeout

  constructor(private readonly manager: Manager) {}

  /** Gives the properties that the helper's job needs. */
  get properties(): Record<string, string | number> {
    return { silence: SILENCE_MS, ...Object.fromEntries(STEPS.map((step) => [`token.${step}`, this.tokens[step]])) }
  }

  query(step: Step): Call['query'] {
    return { tcd: this.tokens[step] }
  }

  async tell(step: Step): Promise<void> {
    await this.manager.call({ command: 'serverinfo', kind: 'read', query: this.query(step) })
  }

  /** Gives the report, nothing if the helper made none, or why none can be read. */
  async read(): Promise<HelperReport | string | undefined> {
    const vm = await readVm(this.manager, this.query('contact'))
    return typeof vm === 'string' ? vm : reportOf(this.path, vm, this.manager)
  }

  async report(): Promise<HelperReport | undefined> {
    const report = await this.read()
    return typeof report === 'string' ? undefined : report
  }

  keepInContact(): void {
    this.#contact = setInterval(() => void this.tell('contact').catch(() => {}), CONTACT_MS).unref()
  }

  /** The helper stays on the server, and finishes alone. */
  abandon(): void {
    clearInterval(this.#contact)
  }

  remove(): Promise<void> {
    this.abandon()
    return undeployHelper(this.manager, this.path)
  }
}

export const isListed = async (manager: Manager, path: string): Promise<boolean> =>
  (await manager.list()).some((each) => each.path === path)

/** The Manager refuses while autoDeploy looks at the helper, and when another job has removed it. */
export async function undeployHelper(manager: Manager, path: string, attempts = UNDEPLOY_ATTEMPTS): Promise<void> {
  try {
    await manager.control('undeploy', { path, version: '' })
  } catch (error) {
    if (!hasCode(error, 'manager-refused') || attempts === 1) throw error
    if (!(await isListed(manager, path))) return
    await sleep(POLL_MS)
    await undeployHelper(manager, path, attempts - 1)
  }
}
