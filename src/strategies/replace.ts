import type { KeptRelease } from '../helper/report.js'
import { displayName } from '../manager/manager.js'
import { activate } from '../release/activate.js'
import { restore, restoreIfAtFault } from '../release/change.js'
import { retire } from '../release/descriptor.js'
import { type Artifact, type Identity, identityOfKept } from '../release/identity.js'
import { shortId } from '../release/report.js'
import type { Found, Server } from '../release/server.js'
import { stageKept } from '../release/stage.js'
import { findVersion, type Version } from '../release/versions.js'
import { TcdError } from '../support/errors.js'
import { restoreFromHistory, uploadOver } from './history.js'
import type { Plan } from './plan.js'
import { labelOf, type Staged } from './staged.js'

const NO_EARLIER_WAR = 'there is no earlier WAR to restore'

/** The release that comes back if the new one fails. */
interface Fallback {
  label: string
  restore(after?: TcdError): Promise<string>
}

/** A release that failed to start is not worth keeping. One that was only stopped is. */
export const isWorthKeeping = (version?: Version): boolean =>
  version !== undefined && version.witness?.state !== 'failed'

/** The helper renames the release over the live one, or with `hot` changes its files, and can put the old one back. */
export function planReplace(found: Found, staged: Staged, version: string, { isAlone = true, isHot = false }): Plan {
  const { server } = found
  const fallback =
    whatRan(found, staged, version) ?? newestKept(server, staged.kept, version) ?? lastInHistory(found, version)
  return {
    ...replacement(found, staged.identity, version, isAlone, fallback),
    kind: staged.kind,
    isHot,
    apply: (signal) => activate(server, staged.helper, isHot ? 'hot' : 'apply', version, signal),
    confirm: () => server.noteInHistory((history) => staged.note(history, version)),
    ...(staged.kind === 'rollback' && { undo: () => Promise.resolve('it stays rolled back') }),
  }
}

/** With no helper the whole WAR is uploaded, and only this machine's history holds what to put back. */
export function planReplaceByUpload(found: Found, artifact: Artifact, version: string, isAlone: boolean): Plan {
  const { server } = found
  const { file, sha256, identity } = artifact
  return {
    ...replacement(found, identity, version, isAlone, lastInHistory(found, version)),
    kind: 'deploy',
    apply: (signal) => uploadOver(server, file, version, signal),
    confirm: () => server.history().add(file, sha256, { version, id: identity.id }),
  }
}

function replacement(
  found: Found,
  identity: Identity,
  version: string,
  isAlone: boolean,
  fallback?: Fallback,
): Omit<Plan, 'kind' | 'apply'> {
  const { url, server, before } = found
  const isThere = findVersion(before.versions, version) !== undefined
  const undo = async (after?: TcdError): Promise<string> => {
    if (fallback) return fallback.restore(after)
    if (isThere) throw new TcdError('nothing-to-restore', NO_EARLIER_WAR)
    const { versions } = await server.state()
    const done = await retire(
      server,
      version,
      versions.some(({ witness }) => witness?.hostDescriptor),
    )
    server.noteInHistory((history) => history.forget(version))
    return `it was ${done} again`
  }
  return {
    url,
    target: server,
    expected: server.expect(before, version, identity),
    steps: [
      `${isThere ? 'replace' : 'deploy'} ${displayName({ path: server.path, version })}`,
      `if it fails, ${fallback ? `restore ${fallback.label}` : 'there is nothing to restore'}`,
    ],
    canRestore: fallback !== undefined,
    // As with Ant, a first deploy that fails stays there to be looked into. The servers of a fleet are kept alike.
    recover: restoreIfAtFault(async (error) => (isAlone && !fallback ? NO_EARLIER_WAR : undo(error))),
    undo,
  }
}

/** Gives what ran just before, whoever deployed it. */
function whatRan({ server, before }: Found, staged: Staged, version: string): Fallback | undefined {
  const live = findVersion(before.versions, version)
  if (!isWorthKeeping(live) || !staged.report.replaced) return undefined
  const label = live?.witness ? `the release ${shortId(live.witness.id)}` : 'the release that ran before'
  return {
    label,
    restore: async (after) => {
      // Another deploy may have come in since tcd first looked, so the helper says what it has put aside.
      const old = (await staged.helper.report())?.replaced
      const expected = server.expect(await server.state(), version, old ? identityOfKept(old) : { isOnServer: true })
      const apply = (): ReturnType<typeof activate> => activate(server, staged.helper, 'undo', version)
      return restore(old?.id ? `the release ${shortId(old.id)}` : label, { target: server, expected }, apply, after)
    },
  }
}

function newestKept(server: Server, kept: KeptRelease[], version: string): Fallback | undefined {
  const release = kept.at(-1)
  if (!release) return undefined
  return {
    label: labelOf(release),
    restore: async (after) => {
      const expected = server.expect(await server.state(), version, identityOfKept(release))
      const { helper } = await stageKept(server, release, { version, live: version })
      return restore(
        labelOf(release),
        { target: server, expected },
        () => activate(server, helper, 'apply', version),
        after,
      )
    },
  }
}

function lastInHistory({ server, before }: Found, version: string): Fallback | undefined {
  const live = findVersion(before.versions, version)
  const liveId = live?.running ? live.witness?.id : undefined
  const entry = server.history().lastGood(version, liveId)
  if (!entry) return undefined
  if (liveId && entry.id !== liveId)
    server.events.warn(
      `the live release ${shortId(liveId)} is not in the history: a failure would restore the one of ${entry.deployedAt}`,
    )
  return { label: labelOf(entry), restore: (after) => restoreFromHistory(server, entry, version, after) }
}
