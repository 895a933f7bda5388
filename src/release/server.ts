import { setTimeout as sleep } from 'node:timers/promises'
import { type Fleet, prepareEach } from '../manager/fleet.js'
import type { Manager } from '../manager/manager.js'
import type { Network } from '../manager/network.js'
import type { Deployment, ServerInfo } from '../manager/replies.js'
import type { Settings } from '../settings/settings.js'
import { asTcdError } from '../support/errors.js'
import type { Events } from '../support/events.js'
import { healthAddress, shownAddress, whyUnhealthy } from './health.js'
import { History } from './history.js'
import { type Identity, isSameRelease } from './identity.js'
import { isGated } from './report.js'
import { readState, type State } from './state.js'
import type { Target } from './target.js'
import { type Applied, type Expected, whyUnverified } from './verdict.js'
import { describeLive, findVersion } from './versions.js'

const POLL_MS = 250

/** The application on one server that has a Manager. */
export class Server implements Target {
  readonly url: string
  readonly path: string
  readonly #prefix: string

  constructor(
    readonly manager: Manager,
    readonly info: ServerInfo,
    private readonly network: Network,
    readonly settings: Settings,
    readonly events: Events,
  ) {
    this.url = manager.url
    this.path = settings.get('path').path
    this.#prefix = settings.get('url').length > 1 ? `${new URL(this.url).host}: ` : ''
  }

  say(text: string): void {
    this.events.step(this.#prefix + text)
  }

  warn(text: string): void {
    this.events.warn(this.#prefix + text)
  }

  versions(): Promise<Deployment[]> {
    return this.manager.versionsAt(this.path)
  }

  state(): Promise<State> {
    return readState(this.manager, this.settings.get('path'))
  }

  expect(before: State, version: string, identity: Identity): Expected {
    return { path: this.path, version, identity, before, tomcat: this.info.tomcat }
  }

  history(): History {
    return new History(this.settings.get('history'), this.url, this.path, this.settings.get('virtual.host'))
  }

  /** For a change that does not depend on the history, so that trouble with it fails no release. */
  noteInHistory(write: (history: History) => void): void {
    try {
      write(this.history())
    } catch (error) {
      this.warn(`the history was not updated: ${asTcdError(error).message}`)
    }
  }

  whyUnhealthy(signal?: AbortSignal, gateKey?: string): Promise<string | undefined> {
    const address = healthAddress(this.settings, this.url)
    if (address) this.say(`Checking ${shownAddress(address)}${gateKey ? ' before visitors get it' : ''}`)
    return whyUnhealthy(this.settings, this.network, { managerUrl: this.url, signal, gateKey })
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
      if (applied.state === 'failed' || Date.now() > deadline) return now
      const awaited = whatToAwait(now, expected, applied)
      if (awaited === undefined) return now
      if (awaited !== 'gate') {
        const activity = await this.manager.activity()
        if (activity !== 'starting' && !(activity === 'receiving' && awaited === 'upload')) return this.state()
      }
      if (attempt === 4) this.say('Waiting for another deploy')
      await sleep(POLL_MS, undefined, { signal })
    }
  }
}

/** What another deploy may be in the middle of, so that this state is not the last word. */
function whatToAwait(now: State, expected: Expected, applied: Applied): 'gate' | 'upload' | 'start' | undefined {
  const own = findVersion(now.versions, expected.version)
  const higher = now.versions.filter(({ version }) => version > expected.version).map(({ witness }) => witness)
  // The list and the report are two answers, and a restart can fall between them.
  const answersDisagree = own?.witness ? own.witness.state !== 'running' : !whyUnverified(now, expected)
  // The Manager says OK without a restart if another upload gets in between.
  const mayBeSkipped = applied.state === 'started' && own?.witness && !isSameRelease(expected.identity, own.witness)
  if (higher.some(isGated)) return 'gate'
  if (answersDisagree || mayBeSkipped) return 'upload'
  return !own?.running || higher.some((witness) => witness?.state === 'starting') ? 'start' : undefined
}

/** Proves the credentials on every server, and learns its Tomcat and Java. */
export function connect({ managers, network, settings, events }: Fleet, signal: AbortSignal): Promise<Server[]> {
  const health = settings.get('health')
  if (managers.length > 1 && health && !health.startsWith('/'))
    events.warn(
      `${shownAddress(health)} may go through a load balancer, so it proves nothing about any one server: give health as a path`,
    )
  return prepareEach(
    managers,
    async (manager) => new Server(manager, await manager.serverInfo(signal), network, settings, events),
  )
}

/** A server, and what it showed before any change. */
export interface Found {
  url: string
  server: Server
  before: State
}

export const inspect = (servers: Server[]): Promise<Found[]> =>
  prepareEach(servers, async (server) => {
    const before = await server.state()
    const wanted = server.settings.get('virtual.host')?.replace(/:\d+$/, '').toLowerCase()
    if (wanted && wanted !== before.host?.toLowerCase())
      server.warn(`the Host ${before.host} answers for virtual.host ${wanted}: check the name, unless it is an alias`)
    return { url: server.url, server, before }
  })
