import fs from 'node:fs'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { unlessDamaged } from '../formats/zip.js'
import { Network } from '../manager/network.js'
import { healthAddresses, shownAddress } from '../health/addresses.js'
import { checkHealth, type Health } from '../health/check.js'
import { identityOf, isSameRelease } from '../release/identity.js'
import { parseReport, type Report } from '../release/report.js'
import type { State } from '../release/state.js'
import type { Target } from '../release/target.js'
import type { Expected, Outcome } from '../release/verdict.js'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import type { Events } from '../support/events.js'
import { isFile, isFolder, remove, statOf, textIn } from '../support/files.js'
import { type AppBase, mayBeWatched, placeWar, trackerOf } from './folder.js'

// Tomcat looks for changes every ten seconds, and leaves a file alone for its first second.
const AUTO_DEPLOY_MS = 12_000

/** One WAR on its way through autoDeploy. With no Manager to ask, the witness reports into a file beside it. */
export class AutoDeploy implements Target {
  readonly expected: Expected
  readonly #reportFile: string
  readonly #hadFolder: boolean
  #isPickedUp?: Promise<boolean>

  /** `patience` is how many seconds an earlier start may keep Tomcat from looking at the folder. */
  constructor(
    private readonly source: string,
    private readonly appBase: AppBase,
    private readonly patience: number,
    readonly settings: Settings,
    readonly events: Events,
  ) {
    const version = settings.get('app.version') ?? ''
    // The WAR that was in the folder before can be anything.
    const identity = unlessDamaged(() => identityOf(source)) ?? {}
    this.expected = { path: settings.get('path').path, version, identity, before: { versions: [] } }
    this.#hadFolder = isFolder(appBase.war.slice(0, -4))
    this.#reportFile = path.join(appBase.folder, `.${path.basename(appBase.war, '.war')}.tcd`)
  }

  readonly apply = (): Promise<Outcome> => {
    const canBeSeen =
      this.settings.get('health') || (this.expected.identity.witness && mayBeWatched(this.appBase.folder))
    if (canBeSeen) this.#createReportFile()
    else this.#isPickedUp = Promise.resolve(false)
    placeWar(this.source, this.appBase.war)
    return Promise.resolve({ state: 'started' })
  }

  readonly close = (): void => {
    process.off('exit', this.close)
    remove(this.#reportFile)
  }

  async settledState({ path, version }: Expected, _: unknown, signal?: AbortSignal): Promise<State> {
    const isPickedUp = await (this.#isPickedUp ??= this.#awaitDeploy(signal))
    const report = this.#report()
    const witness = report?.state === 'starting' ? undefined : report
    const silence = report
      ? 'it is still starting, and has outlasted timeout.start'
      : 'Tomcat picked it up, but its witness reported no start'
    const running = witness?.state !== 'failed'
    return {
      versions: [{ path, version, running, sessions: 0, docBase: this.appBase.war, witness }],
      whyNoReports: isPickedUp ? silence : 'no Tomcat was seen to pick it up',
    }
  }

  async checkHealth(signal?: AbortSignal): Promise<Health> {
    const { settings, events } = this
    const network = new Network(settings)
    const isNewAnswering = await this.#isNewAnswering()
    const checker = { settings, network, events, signal }
    const health = await checkHealth(healthAddresses(settings), checker).finally(() => network.close())
    if (health.problem || isNewAnswering) return health
    const notMade = 'the old release may have answered'
    this.events.warn(`the health check was not made: ${notMade}, since Tomcat was not seen to start the new one`)
    return { pages: health.pages.map((page) => ({ ...page, notMade })) }
  }

  async #isNewAnswering(): Promise<boolean> {
    const { present, war } = this.appBase
    if (this.#report()?.state === 'running') return true
    // A lower version goes on answering while the new one starts.
    if (present.some(({ file }) => file !== war)) return false
    // A witness that has not reported shows that the answer came from elsewhere, as when the folder is the wrong one.
    const isFirstAndSilent = present.length === 0 && !this.#hadFolder && !this.expected.identity.witness
    return (await this.#isPickedUp) === true || isFirstAndSilent
  }

  #createReportFile(): void {
    remove(this.#reportFile)
    fs.writeFileSync(this.#reportFile, '', { flag: 'wx' })
    // Tomcat often runs as another user.
    fs.chmodSync(this.#reportFile, 0o622)
    process.once('exit', this.close)
  }

  #report(): Report | undefined {
    const text = textIn(this.#reportFile)
    const report = text.endsWith('\n') ? parseReport(text) : undefined
    // The old release writes here too, as it stops.
    return report && report.state !== 'stopped' && isSameRelease(this.expected.identity, report) ? report : undefined
  }

  async #awaitDeploy(signal?: AbortSignal): Promise<boolean> {
    const health = this.settings.get('health')
    const highest = this.appBase.present.at(-1)
    this.events.step(
      `Waiting for Tomcat to deploy it${health ? `, then checking ${health.map(shownAddress).join(', ')}` : ''}`,
    )
    // Where WARs are not unpacked, a health check has nothing to wait for but time.
    const mustShow = health !== undefined && highest !== undefined && isFile(trackerOf(highest.file))
    const limit = mustShow ? 2 * AUTO_DEPLOY_MS + this.patience * 1000 : AUTO_DEPLOY_MS
    const isPickedUp = await this.#awaitPickUp(limit, signal)
    if (!isPickedUp && mustShow)
      throw new TcdError(
        'not-picked-up',
        `${this.appBase.war} is in place, but Tomcat has not picked it up`,
        'check that Tomcat is running, with autoDeploy="true" on that Host, and that server.xml has no Context for it',
      )
    if (isPickedUp && this.expected.identity.witness) await this.#awaitStart(signal)
    return isPickedUp
  }

  /** Waits until Tomcat has let go of the old release, so that it cannot answer a health check. */
  async #awaitPickUp(limit: number, signal?: AbortSignal): Promise<boolean> {
    const { war } = this.appBase
    const start = Date.now()
    const times = [fs.statSync(war).mtimeMs]
    for (;;) {
      const tracker = statOf(trackerOf(war))
      if (this.#report() || (tracker && times.some((time) => Math.abs(time - tracker.mtimeMs) < 1))) return true
      const waited = Date.now() - start
      if (waited > limit) return false
      // Tomcat notes a WAR's time when a start has ended, so it overlooks one that arrived during the start.
      if (tracker && waited > times.length * AUTO_DEPLOY_MS) {
        fs.utimesSync(war, new Date(), new Date())
        times.push(fs.statSync(war).mtimeMs)
      }
      await sleep(200, undefined, { signal })
    }
  }

  /** The witness first reports once Tomcat has scanned the jars, and never if the start fails before that. */
  async #awaitStart(signal?: AbortSignal): Promise<void> {
    const start = Date.now()
    for (;;) {
      const state = this.#report()?.state
      const seconds = this.settings.get(state === 'starting' ? 'timeout.start' : 'timeout')
      if (state === 'running' || state === 'failed' || Date.now() - start > seconds * 1000) return
      await sleep(100, undefined, { signal })
    }
  }
}
