import { restore, restoreIfAtFault } from '../release/change.js'
import type { HistoryEntry } from '../release/history.js'
import { identityOf } from '../release/identity.js'
import type { Found, Server } from '../release/server.js'
import { upload } from '../release/upload.js'
import type { Outcome } from '../release/verdict.js'
import type { TcdError } from '../support/errors.js'
import type { Plan } from './plan.js'
import { labelOf } from './staged.js'

/** Rolls back to a WAR of this machine's history, which is uploaded whole. */
export function planFromHistory(
  { url, server, before }: Found,
  previous: HistoryEntry,
  version: string,
  liveId?: string,
): Plan {
  const history = server.history()
  const current = history.lastGood(version, liveId)
  const war = history.warOf(previous)
  const isSame = current?.sha256 === previous.sha256 && current.deployedAt === previous.deployedAt
  return {
    kind: 'rollback',
    url,
    target: server,
    expected: server.expect(before, version, { ...identityOf(war), sha256: previous.sha256 }),
    steps: [`restore ${labelOf(previous)}`],
    apply: () => uploadOver(server, war, version),
    confirm: () => history.returnTo(previous),
    // An old release may no longer work, say after a change to the database.
    recover: restoreIfAtFault(async (error) =>
      current && !isSame ? restoreFromHistory(server, current, version, error) : undefined,
    ),
    undo: () => Promise.resolve('it stays rolled back'),
  }
}

/** Uploads over the live release, which the history then no longer vouches for. */
export async function uploadOver(server: Server, war: string, version: string, signal?: AbortSignal): Promise<Outcome> {
  const unmark = server.history().markUnconfirmed()
  const outcome = await upload(server, war, version, { signal })
  if (outcome.state === 'untouched') unmark()
  return outcome
}

export async function restoreFromHistory(
  server: Server,
  entry: HistoryEntry,
  version: string,
  after?: TcdError,
): Promise<string> {
  const history = server.history()
  const war = history.warOf(entry)
  const expected = server.expect(await server.state(), version, identityOf(war))
  const apply = async (): Promise<Outcome> => {
    // What the helper saw in the log was another start's.
    server.helper = undefined
    const outcome = await upload(server, war, version)
    if (outcome.state === 'started') history.returnTo(entry)
    return outcome
  }
  return restore(labelOf(entry), { target: server, expected }, apply, after)
}
