import { displayName } from '../manager/manager.js'
import { restore, restoreIfAtFault } from '../release/change.js'
import { retire } from '../release/descriptor.js'
import type { HistoryEntry } from '../release/history.js'
import { type Artifact, identityOf } from '../release/identity.js'
import { shortId } from '../release/report.js'
import type { Found, Server } from '../release/server.js'
import { upload } from '../release/upload.js'
import type { Outcome } from '../release/verdict.js'
import { findVersion } from '../release/versions.js'
import { TcdError } from '../support/errors.js'
import type { Plan } from './plan.js'

const NO_EARLIER_WAR = 'there is no earlier WAR to restore'

function runningId({ before }: Found, version: string): string | undefined {
  const own = findVersion(before.versions, version)
  return own?.running ? own.witness?.id : undefined
}

/** The new WAR takes the place of the live one, and the history holds what to put back. */
export function planReplace(found: Found, artifact: Artifact, version: string, isAlone: boolean): Plan {
  const { url, server, before } = found
  const history = server.history()
  const liveId = runningId(found, version)
  const lastGood = history.lastGood(version, liveId)
  const isThere = findVersion(before.versions, version) !== undefined
  if (lastGood && liveId && lastGood.id !== liveId)
    server.warn(
      `the live release ${shortId(liveId)} is not in the history: a failure would restore the one of ${lastGood.deployedAt}`,
    )

  const undo = async (): Promise<string> => {
    if (lastGood) return restoreFromHistory(server, lastGood, version)
    if (isThere) throw new TcdError('nothing-to-restore', NO_EARLIER_WAR)
    const { versions } = await server.state()
    const done = await retire(
      server,
      version,
      versions.some(({ witness }) => witness?.hostDescriptor),
    )
    history.forget(version)
    return `it was ${done} again`
  }
  return {
    kind: 'deploy',
    url,
    target: server,
    expected: server.expect(before, version, artifact.identity),
    steps: [
      `${isThere ? 'replace' : 'deploy'} ${displayName({ path: server.path, version })}`,
      `if it fails, ${lastGood ? `restore the release of ${lastGood.deployedAt}` : 'there is nothing to restore'}`,
    ],
    canRestore: lastGood !== undefined,
    apply: (signal) => uploadOver(server, artifact.file, version, signal),
    confirm: () => history.add(artifact.file, artifact.sha256, { version, id: artifact.identity.id }),
    // As with Ant, a first deploy that fails stays there to be looked into. The servers of a fleet are kept alike.
    recover: restoreIfAtFault(async () => (isAlone && !lastGood ? NO_EARLIER_WAR : undo())),
    undo,
  }
}

/** Deploys the history's WAR before the live one. */
export function planRestore(found: Found, version: string): Plan {
  const { url, server, before } = found
  const history = server.history()
  const liveId = runningId(found, version)
  const previous = history.previous(version, liveId)
  const current = history.lastGood(version, liveId)
  if (!previous)
    throw new TcdError(
      'nothing-to-restore',
      `there is no previous release of ${server.path} on ${new URL(url).host} or in ${server.settings.get('history')}`,
      'deploy the older WAR with --war. A rollback needs the history of the machine that deployed, or the parallel strategy',
    )
  const war = history.warOf(previous)
  return {
    kind: 'rollback',
    url,
    target: server,
    expected: server.expect(before, version, { ...identityOf(war), sha256: previous.sha256 }),
    steps: [`restore the release of ${previous.deployedAt}`],
    apply: () => uploadOver(server, war, version),
    confirm: () => history.returnTo(previous),
    // An old release may no longer work, say after a change to the database.
    recover: restoreIfAtFault(async () =>
      current && current !== previous ? restoreFromHistory(server, current, version) : undefined,
    ),
    undo: () => Promise.resolve('it stays rolled back'),
  }
}

/** Uploads over the live release, which the history then no longer vouches for. */
async function uploadOver(server: Server, war: string, version: string, signal?: AbortSignal): Promise<Outcome> {
  const unmark = server.history().markUnconfirmed()
  const outcome = await upload(server, war, version, { signal })
  if (outcome.state === 'untouched') unmark()
  return outcome
}

export async function restoreFromHistory(server: Server, entry: HistoryEntry, version: string): Promise<string> {
  const history = server.history()
  const war = history.warOf(entry)
  const expected = server.expect(await server.state(), version, identityOf(war))
  return restore(`the release of ${entry.deployedAt}`, { target: server, expected }, async () => {
    const outcome = await upload(server, war, version)
    if (outcome.state === 'started') history.returnTo(entry)
    return outcome
  })
}
