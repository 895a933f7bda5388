import { displayName } from '../manager/manager.js'
import { descriptorFault, retire, uploadWithDescriptor } from '../release/descriptor.js'
import { Gate } from '../release/gate.js'
import { type Artifact, isSameRelease } from '../release/identity.js'
import { isGated } from '../release/report.js'
import type { Found, Server } from '../release/server.js'
import type { Outcome } from '../release/verdict.js'
import { findVersion, liveVersion, surplusOf, type Version } from '../release/versions.js'
import { asTcdError, TcdError } from '../support/errors.js'
import { count } from '../support/text.js'
import type { Plan } from './plan.js'
import { restoreFromHistory } from './replace.js'

/** The new WAR starts beside the live one, under a higher version, and gets new visitors once it is proved. */
export function planParallel(found: Found, artifact: Artifact, version: string): Plan {
  const { url, server, before } = found
  const { identity } = artifact
  const expected = server.expect(before, version, identity)
  const live = liveVersion(before.versions)
  const hasGate = identity.witness && !before.whyNoReports
  const gate = hasGate && identity.id ? new Gate(server.manager, server.settings, identity.id) : undefined
  let mayHaveDescriptor = true

  const apply = async (signal?: AbortSignal): Promise<Outcome> => {
    const sent = await uploadWithDescriptor(found, artifact, version, { signal, parameters: gate?.parameters })
    mayHaveDescriptor = sent.mayHaveDescriptor
    return sent.outcome
  }

  const undo = async (): Promise<string> => {
    const others = (await server.versions()).filter((each) => each.version !== version)
    const isOldGone = live && !others.some((each) => each.running || each.version === live.version)
    if (isOldGone) return bringBack(server, live, version)
    server.say(`Removing ${displayName(expected)}`)
    await retire(server, version, mayHaveDescriptor)
    server.noteInHistory((history) => history.forget(version))
    return 'it was removed'
  }

  const recover = async (error: TcdError): Promise<string | undefined> => {
    // Two deploys in one second choose one version, and the Manager may take both uploads.
    const mayBeAnothers = error.is('overtaken', 'did-not-start')
    const witness = mayBeAnothers ? findVersion((await server.state()).versions, version)?.witness : undefined
    return witness && !isSameRelease(identity, witness) ? undefined : undo()
  }

  return {
    kind: 'deploy',
    url,
    target: server,
    expected,
    gate,
    steps: [
      `deploy ${displayName(expected)}${live ? ` beside ${displayName(live)}` : ''}`,
      'if it fails, remove it',
      ...surplusOf(before.versions, version, server.settings.get('keep')).map(
        (old) => `remove ${displayName(old)} once it is idle`,
      ),
    ],
    apply,
    objection: (witness) => descriptorFault(expected, witness),
    confirm: () =>
      server.noteInHistory((history) => history.add(artifact.file, artifact.sha256, { version, id: identity.id })),
    recover: (error) =>
      recover(error).catch((failure: unknown) => `it could not be removed (${asTcdError(failure).message})`),
    undo,
    finish: async () => {
      const { versions } = await server.state()
      if (versions.some(({ witness }) => witness?.gate === 'holding')) await gate?.tell('end')
      return removeSurplus(server, versions, version, mayHaveDescriptor)
    },
  }
}

async function removeSurplus(
  server: Server,
  versions: Version[],
  current: string,
  mayHaveDescriptor: boolean,
): Promise<{ removed: string[]; draining: string[] }> {
  // Another deploy's version that is not proved yet is neither kept nor removed.
  const proved = versions.filter(({ witness }) => !isGated(witness))
  const surplus = surplusOf(proved, current, server.settings.get('keep'))
  const draining = surplus.filter(({ sessions }) => sessions > 0)
  const removed: string[] = []
  for (const old of surplus.filter(({ sessions }) => sessions === 0)) {
    if ((await retire(server, old.version, mayHaveDescriptor)) === 'removed') {
      removed.push(old.version)
      server.say(`Removed the idle ${displayName(old)}`)
    } else if (old.running)
      server.say(`Stopped the idle ${server.path}; removing it would delete the server's descriptor`)
  }
  for (const old of draining)
    server.say(`${displayName(old)} still has ${count(old.sessions, 'session')}; a later deploy removes it`)
  return { removed, draining: draining.map((old) => old.version) }
}

/** Where there is no gate, undeployOldVersions may remove the old version. Its WAR then takes the new one's place. */
async function bringBack(server: Server, old: Version, version: string): Promise<string> {
  const history = server.history()
  const entry = history.lastGood(old.version, old.witness?.id)
  const gone = `the Host has undeployed ${displayName(old)}`
  if (!entry) throw new TcdError('nothing-to-restore', `${gone}, and the history does not hold it`)
  const done = await restoreFromHistory(server, entry, version)
  history.add(history.warOf(entry), entry.sha256, { version, id: entry.id })
  return `${gone}, so ${done}`
}
