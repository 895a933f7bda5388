import type { Started } from '../helper/helpers.js'
import type { KeptRelease } from '../helper/report.js'
import type { History } from '../release/history.js'
import { type Artifact, type Identity, identityOfKept } from '../release/identity.js'

/** A release that lies ready on the server: a WAR that was sent, or one that the server kept. */
export interface Staged extends Started {
  kind: 'deploy' | 'rollback'
  identity: Identity
  /** What the server kept before this job. */
  kept: KeptRelease[]
  /** Runs once the release is proved. */
  note(history: History, version: string): void
}

export const stagedWar = (
  { file, sha256, identity }: Artifact,
  started: Started,
  kept: KeptRelease[],
  keepsReleases: boolean,
): Staged => ({
  ...started,
  kind: 'deploy',
  identity,
  kept,
  note: (history, version) =>
    history.add(file, sha256, { version, id: identity.id, isKnownToServer: keepsReleases || undefined }),
})

export const stagedKept = (release: KeptRelease, started: Started, liveId?: string): Staged => ({
  ...started,
  kind: 'rollback',
  identity: identityOfKept(release),
  kept: [],
  note: (history) => history.leave(liveId),
})

export const labelOf = ({ deployedAt }: { deployedAt: string }): string => `the release of ${deployedAt}`
