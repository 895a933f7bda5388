import { setTimeout as sleep } from 'node:timers/promises'
import { healthAddresses, isOnServer, shownAddress } from '../health/addresses.js'
import { checkHealth, type Health } from '../health/check.js'
import { removeAbandoned, type Sighting } from '../helper/abandoned.js'
import type { Job } from '../helper/archive.js'
import type { Helper } from '../helper/helper.js'
import { Helpers, HelperUnavailable } from '../helper/helpers.js'
import type { HelperReport } from '../helper/report.js'
import { type Manager, POLL_MS } from '../manager/manager.js'
import type { Network } from '../manager/network.js'
import type { Deployment, ServerInfo } from '../manager/replies.js'
import type { Settings } from '../settings/settings.js'
import { asTcdError } from '../support/errors.js'
import { type Events, withPrefix } from '../support/events.js'
import { mayBeEarlyNine } from '../toolchain/lines.js'
import { History } from './history.js'
import { type Identity, isSameRelease } from './identity.js'
import { readState, type State } from './state.js'
import type { Target } from './target.js'
import { type Applied, type Expected, whyUnverified } from './verdict.js'
import { describeLive, findVersion } from './versions.js'

/** The application on one server that has a Manager. */
export class Server implements Target {
  readonly url: string
  readonly path: string
  readonly events: Events
  readonly helpers: Helpers
  /** This is the helper that has staged the release. */
  helper?: Helper
  /** Why this job does without helpers here, once that is known. */
  whyNoHelper?: string
  /** The bytes of the WARs that were uploaded with no helper. */
  uploadedBytes = 0
  /** Whether a helper's step needed a restart. */
  hasRestarted = false
  #otherHelpers?: Sighting

  constructor(
    readonly manager: Manager,
    readonly info: ServerInfo,
    private readonly network: Network,
    readonly settings: Settings,
    events: Events,
  ) {
    this.url = manager.url
    this.path = settings.get('path').path
    this.helpers = new Helpers(manager, info, { settings, events })
    this.whyNoHelper = whyHelperIsOff(settings)
    this.events = settings.get('url').length > 1 ? withPrefix(events, `${new URL(this.url).host}: `) : events
  }

  versions(): Promise<Deployment[]> {
    return this.manager.versionsAt(this.path)
  }

  async state(): Promise<State> {
    const state = await readState(this.manager, this.settings.get('path'))
    return { ...state, startLog: this.helper && state.helpers?.get(this.helper.path)?.startLog }
  }

  /** Gives undefined where the helper is turned off, or turns out not to run here. `onObstacle` hears of the latter. */
  async withHelper<T>(work: () => Promise<T>, onObstacle: (why: string) => void): Promise<T | undefined> {
    if (this.whyNoHelper) return undefined
    try {
      return await work()
    } catch (error) {
      if (!(error instanceof HelperUnavailable)) throw error
      this.whyNoHelper = `tcd's helper cannot run on this server (${error.message})`
      onObstacle(this.whyNoHelper)
      return undefined
    }
  }

  /** Asks a helper what the server keeps for the version `live`. */
  async askHelper(before: State, job: Job, signal?: AbortSignal): Promise<HelperReport> {
    // An early Tomcat 9 shows reports only once the first one has been made.
    const mayWorkLater = before.whyNoReports?.includes('HTTP 500') && mayBeEarlyNine(this.info.tomcat)
    if (before.whyNoReports && !mayWorkLater) throw new HelperUnavailable(before.whyNoReports)
    const seenAt = Date.now()
    const report = await this.helpers.ask(job, signal)
    this.#otherHelpers ??= before.helpers && { helpers: before.helpers, seenAt, clockOffset: report.contact - seenAt }
    return report
  }

  /** Removes the helpers that killed jobs left behind. It may wait some seconds, to see whether one is in use. */
  async removeAbandonedHelpers(signal: AbortSignal): Promise<void> {
    if (this.#otherHelpers) await removeAbandoned(this.manager, this.#otherHelpers, this.events, signal)
  }

  expect(before: State, version: string, identity: Identity): Expected {
    return { path: this.path, version, identity, before, tomcat: this.info.tomcat }
  }

  history(): History {
    return new History(this.settings.get('history'), this.url, this.path, this.settings.get('virtual.host'))
  }

  /** A change that does not depend on the history must not fail over it, so this only warns. */
  noteInHistory(write: (history: History) => void): void {
    try {
      write(this.history())
    } catch (error) {
      this.events.warn(`the history was not updated: ${asTcdError(error).message}`)
    }
  }

  async checkHealth(signal?: AbortSignal, isBehindGate = false): Promise<Health> {
    const { settings, network, events, url, helper } = this
    const addresses = healthAddresses(settings, url).filter((address) => !isBehindGate || isOnServer(address, url))
    if (addresses.length === 0) return { pages: [] }
    events.step(`Checking ${addresses.map(shownAddress).join(', ')}${isBehindGate ? ' before visitors get it' : ''}`)
    await helper?.tell('check')
    const seen = async (): Promise<HelperReport['health']> => (await helper?.report())?.health
    const checker = { settings, network, events, signal, managerUrl: url }
    const health = await checkHealth(addresses, { ...checker, helper: helper && { token: helper.tokens.health, seen } })
    if (!isBehindGate || (await seen())) return health
    this.events.warn(
      'the check did not get through the gate, as when a proxy drops its header, so visitors get the new version before it is checked',
    )
    return { pages: [] }
  }

  async openGate(): Promise<void> {
    await this.helper?.tell('open')
  }

  describeLive(): Promise<string> {
    return this.state().then(
      ({ versions }) => describeLive(versions, this.path),
      () => 'the server cannot be asked what is live',
    )
  }

  async settledState(expected: Expected, applied: Applied, signal?: AbortSignal): Promise<State> {
    const deadline = Date.now() + this.settings.get('timeout.start') * 1000
    for (let attempt = 0; ; attempt++) {
      const now = await this.state()
      if (applied.state === 'starting' && this.helper) this.helpers.abandon(this.helper)
      if (applied.state === 'failed' || applied.state === 'starting' || Date.now() > deadline) return now
      const awaited = whatToAwait(now, expected, applied)
      if (awaited === undefined) return now
      if (awaited !== 'gate') {
        const activity = await this.manager.activity()
        if (activity !== 'starting' && !(activity === 'receiving' && awaited === 'upload')) return this.state()
      }
      if (attempt === 4) this.events.step('Waiting for another deploy')
      await sleep(POLL_MS, undefined, { signal })
    }
  }
}

/** Gives what another deploy may be in the middle of, so that this state is not the last word. */
function whatToAwait(now: State, expected: Expected, applied: Applied): 'gate' | 'upload' | 'start' | undefined {
  const own = findVersion(now.versions, expected.version)
  const higher = now.versions.filter(({ version }) => version > expected.version)
  // The list and the report are two answers, and a restart can fall between them.
  const answersDisagree = own?.witness ? own.witness.state !== 'running' : !whyUnverified(now, expected)
  // The Manager says OK without a restart if another upload gets in between.
  const mayBeSkipped = applied.state === 'started' && own?.witness && !isSameRelease(expected.identity, own.witness)
  if (higher.some(({ isGated }) => isGated)) return 'gate'
  if (answersDisagree || mayBeSkipped) return 'upload'
  return !own?.running || higher.some(({ witness }) => witness?.state === 'starting') ? 'start' : undefined
}

function whyHelperIsOff(settings: Settings): string | undefined {
  if (!settings.get('server.helper')) return 'server.helper=false turns the helper off'
  return settings.get('witness') ? undefined : 'witness=false turns the helper off'
}

/** A server, and what it showed before any change. */
export interface Found {
  url: string
  server: Server
  before: State
}
