import { isAnswerLost, isRefusal } from '../manager/failures.js'
import type { Manager } from '../manager/manager.js'
import type { ServerInfo } from '../manager/replies.js'
import { sizeOf, type Upload } from '../manager/upload.js'
import type { Run } from '../settings/run.js'
import { asTcdError, hasCode, TcdError } from '../support/errors.js'
import { type Api, apiOf } from '../toolchain/lines.js'
import { helperWarOf, type Job, type Variant } from './archive.js'
import { Helper } from './helper.js'
import type { HelperReport } from './report.js'

/** The helper cannot run on this server, or failed before it changed anything. tcd then does without it. */
export class HelperUnavailable extends Error {}

export interface Started {
  helper: Helper
  report: HelperReport
}

/** What goes up with a helper: ranges of a WAR, and the recipe that makes the WAR from them. */
export type Cargo = Omit<Upload, 'tail'> & { recipe?: Buffer }

export const diskFull = (detail: string): TcdError =>
  new TcdError(
    'disk-full',
    `the server's disk has no room for the release (${detail})`,
    'free some space there; the kept releases lie in META-INF/tcd of the appBase, and server.kept.releases bounds them',
  )

/** The helpers that one job deploys to one server. */
export class Helpers {
  /** The bytes that were uploaded with them. */
  sentBytes = 0
  readonly #deployed = new Set<Helper>()
  #variants: Variant[]

  constructor(
    private readonly manager: Manager,
    { tomcat }: ServerInfo,
    private readonly run: Omit<Run, 'signal'>,
  ) {
    const apis: Api[] = tomcat ? [apiOf(tomcat)] : ['jakarta', 'javax']
    this.#variants = [true, false].flatMap((hasContextXml) => apis.map((api) => ({ api, hasContextXml })))
  }

  /** Runs a helper that only answers, and removes it. A lost connection gets a second try, since little is sent. */
  async ask(job: Job, signal?: AbortSignal): Promise<HelperReport> {
    const isLost = (error: unknown): error is TcdError =>
      hasCode(error, 'connection-lost', 'bad-gateway', 'gateway-timeout', 'too-large')
    const { helper, report } = await this.start(job, { ranges: [] }, signal)
      .catch((error: unknown) =>
        isLost(error) ? this.start(job, { ranges: [] }, signal) : Promise.reject(error as Error),
      )
      .catch((error: unknown) =>
        Promise.reject(isLost(error) ? new HelperUnavailable(error.message) : (error as Error)),
      )
    await this.remove(helper)
    if (report.state === 'failed') throw new HelperUnavailable(report.text('error'))
    return report
  }

  /** Deploys a helper, and gives its first report. It stays until it is removed, or until `removeAll`. */
  async start(job: Job, cargo: Cargo, signal?: AbortSignal): Promise<Started> {
    let refusal = ''
    for (const variant of this.#variants) {
      const helper = new Helper(this.manager)
      const path = this.run.settings.get('path').path
      const tail = helperWarOf({ ...job, ...helper.properties, path }, variant, cargo.recipe)
      const failure = await this.#upload(helper, { ...cargo, tail }, signal)
      const report = await helper.read()
      if (typeof report === 'object') {
        this.#variants = [variant]
        return { helper, report }
      }
      await this.remove(helper)
      if (failure instanceof TcdError) throw failure
      if (failure === undefined) throw new HelperUnavailable(report ?? 'it made no report')
      refusal ||= `the Manager refused it: ${failure}`
    }
    throw new HelperUnavailable(refusal)
  }

  /** Gives the Manager's refusal, or the error with which its answer was lost. */
  async #upload(helper: Helper, upload: Upload, signal?: AbortSignal): Promise<string | TcdError | undefined> {
    signal?.throwIfAborted()
    this.#deployed.add(helper)
    this.sentBytes += sizeOf(upload)
    try {
      // With update=true the upload goes to a file that the Host does not deploy until it is whole.
      const { ok, message } = await this.manager.deploy({ path: helper.path, update: 'true' }, upload, signal)
      if (/No space left|not enough space|quota exceeded/i.test(message)) throw diskFull(message)
      return ok ? undefined : message
    } catch (thrown) {
      const error = asTcdError(thrown)
      if (!isAnswerLost(error)) {
        this.#deployed.delete(helper)
        throw isRefusal(error) ? new HelperUnavailable(error.message) : error
      }
      const seconds = error.is('interrupted') ? 2 : this.run.settings.get('timeout')
      await this.manager.awaitIdle(seconds, 'receiving', 'starting')
      if (error.is('interrupted')) throw error
      return error
    }
  }

  /** A helper that cannot be removed fails no command, since the next deploy removes it. */
  async remove(helper: Helper): Promise<void> {
    if (!this.#deployed.delete(helper)) return
    await helper.remove().catch((error: unknown) => {
      if (hasCode(error, 'manager-refused')) return this.run.events.detail(error.message)
      // The request may not have arrived.
      return helper.remove().catch((again: unknown) => this.run.events.detail(asTcdError(again).message))
    })
  }

  /** Leaves a helper on the server, to finish a start that outlasts this job. */
  abandon(helper: Helper): void {
    this.#deployed.delete(helper)
    helper.abandon()
  }

  async removeAll(): Promise<void> {
    for (const helper of this.#deployed) await this.remove(helper)
  }
}
