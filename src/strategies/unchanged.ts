import { displayName } from '../manager/manager.js'
import { type Artifact, isSameRelease, whyNoWitness } from '../release/identity.js'
import type { Found } from '../release/server.js'
import { liveVersion } from '../release/versions.js'
import type { Plan } from './plan.js'

/** Gives a plan that only proves, for --if-changed, if the server runs this content already and a restart would too. */
export function planUnchanged({ url, server, before }: Found, { file, sha256, identity }: Artifact): Plan | undefined {
  const obstacle = identity.witness ? before.whyNoReports : whyNoWitness(identity)
  if (obstacle) return void server.events.warn(`--if-changed cannot compare, so it deploys: ${obstacle}`)
  const live = liveVersion(before.versions)
  if (!live?.witness || live !== before.versions.at(-1) || !isSameRelease(identity, live.witness)) return undefined
  if (live.witness.deadServlets.length > 0 && !server.settings.get('witness.allow.dead.servlets')) return undefined
  const { version } = live
  return {
    kind: 'unchanged',
    url,
    target: server,
    expected: server.expect(before, version, identity),
    steps: [`leave ${displayName(live)} alone: it runs this release`],
    apply: () => Promise.resolve({ state: 'started' }),
    confirm: () =>
      server.noteInHistory((history) =>
        history.add(file, sha256, { version, id: identity.id, isKnownToServer: server.whyNoHelper ? undefined : true }),
      ),
    recover: () => Promise.resolve('it ran this release already, and nothing was changed'),
    undo: () => Promise.resolve('it ran this release already, and stays on it'),
  }
}
