import { displayName } from '../manager/manager.js'
import { activate } from '../release/activate.js'
import { descriptorFault, retire, uploadWithDescriptor } from '../release/descriptor.js'
import { isAboutSomethingHeld, SlowStart } from '../release/failures.js'
import { type Artifact, type Identity, isSameRelease } from '../release/identity.js'
import type { Found, Server } from '../release/server.js'
import { findVersion, liveVersion, surplusOf, type Version } from '../release/versions.js'
import { asTcdError, TcdError } from '../support/errors.js'
import { count } from '../support/text.js'
import { restoreFromHistory } from './history.js'
import type { Plan } from './plan.js'
import type { Staged } from './staged.js'

/** The release starts beside the live one, under a higher version, and the helper's gate holds visitors back until it is proved. */
export function planParallel(found: Found, staged: Staged, version: string): Plan {
  const { server, before } = found
  const hasDescriptor = (): boolean => staged.report.raw('hostDescriptor') !== undefined
  const plan = newVersion(found, staged.identity, version, hasDescriptor)
  const left = staged.kind === 'rollback' ? before.versions.at(-1) : undefined
  return {
    ...plan,
    kind: staged.kind,
    apply: (signal) => activate(server, staged.helper, 'apply', version, signal),
    confirm: () => server.noteInHistory((history) => staged.note(history, version)),
    finish: async () => {
      // The helper keeps a Host with undeployOldVersions from the old version, and so it keeps the Manager from it too.
      await server.helpers.remove(staged.helper)
      if (left) await retire(server, left.version, hasDescriptor())
      return removeSurplus(server, version, hasDescriptor())
    },
  }
}

/** With no helper the whole WAR is uploaded, and gets visitors as soon as it has started. */
export function planParallelByUpload(found: Found, artifact: Artifact, version: string): Plan {
  const { server } = found
  const { file, sha256, identity } = artifact
  let mayHaveDescriptor = true
  return {
    ...newVersion(found, identity, version, () => mayHaveDescriptor),
    kind: 'deploy',
    apply: async (signal) => {
      const sent = await uploadWithDescriptor(found, artifact, version, { signal })
      mayHaveDescriptor = sent.mayHaveDescriptor
      return sent.outcome
    },
    objection: (witness) => descriptorFault({ path: server.path, version }, witness),
    confirm: () => server.noteInHistory((history) => history.add(file, sha256, { version, id: identity.id })),
    finish: () => removeSurplus(server, version, mayHaveDescriptor),
  }
}

function newVersion(
  found: Found,
  identity: Identity,
  version: string,
  mayHaveDescriptor: () => boolean,
): Omit<Plan, 'kind' | 'apply'> {
  const { url, server, before } = found
  const expected = server.expect(before, version, identity)
  const live = liveVersion(before.versions)

  const undo = async (): Promise<string> => {
    const others = (await server.versions()).filter((each) => each.version !== version)
    const isOldGone = live && !others.some((each) => each.running || each.version === live.version)
    if (isOldGone) return bringBack(server, live, version)
    server.events.step(`Removing ${displayName(expected)}`)
    await retire(server, version, mayHaveDescriptor())
    server.noteInHistory((history) => history.forget(version))
    return 'it was removed'
  }

  const recover = async (error: TcdError): Promise<string | undefined> => {
    if (error instanceof SlowStart) return 'it cannot be removed until that start has ended'
    // Two deploys in one second choose one version, and the Manager may take both uploads.
    const mayBeAnothers = error.is('overtaken', 'did-not-start')
    const witness = mayBeAnothers ? findVersion((await server.state()).versions, version)?.witness : undefined
    if (witness && !isSameRelease(identity, witness)) return undefined
    const clash = live && isAboutSomethingHeld(error)
    const advice = `two versions ran at once, so ${displayName(live ?? expected)} may hold what this one needs: such an application needs --strategy replace; `
    return (clash ? advice : '') + (await undo())
  }

  return {
    url,
    target: server,
    expected,
    steps: [
      `deploy ${displayName(expected)}${live ? ` beside ${displayName(live)}` : ''}`,
      'if it fails, remove it',
      ...surplusOf(before.versions, version, server.settings.get('keep')).map(
        (old) => `remove ${displayName(old)} once it is idle`,
      ),
    ],
    recover: (error) =>
      recover(error).catch((failure: unknown) => `it could not be removed (${asTcdError(failure).message})`),
    undo,
  }
}

async function removeSurplus(
  server: Server,
  current: string,
  mayHaveDescriptor: boolean,
): Promise<{ removed: string[]; draining: string[] }> {
  // Another deploy's version that is not proved yet is neither kept nor removed.
  const proved = (await server.state()).versions.filter(({ isGated }) => !isGated)
  const surplus = surplusOf(proved, current, server.settings.get('keep'))
  const draining = surplus.filter(({ sessions }) => sessions > 0)
  const removed: string[] = []
  for (const old of surplus.filter(({ sessions }) => sessions === 0)) {
    if ((await retire(server, old.version, mayHaveDescriptor)) === 'removed') {
      removed.push(old.version)
      server.events.step(`Removed the idle ${displayName(old)}`)
    } else if (old.running)
      server.events.step(`Stopped the idle ${server.path}; removing it would delete the server's descriptor`)
  }
  for (const old of draining)
    server.events.step(`${displayName(old)} still has ${count(old.sessions, 'session')}; a later deploy removes it`)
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
