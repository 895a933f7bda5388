import type { Started } from '../helper/helpers.js'
import type { KeptRelease } from '../helper/report.js'
import type { History } from '../release/history.js'
import { type Artifact, type Identity, identityOfKept } from '../release/identity.js'

/** A release that lies ready on the server: a WAR that was sent, or one that the server kept. */
export interface Ready {
  kind: 'deploy' | 'rollback'
  identity: Identity
  staged: Started
  /** What the server kept before this job. */
  kept: KeptRelease[]
  /** Runs once the release is proved. */
  note(history: History, version: string): void
}

export const readyWar = (
  { file, sha256, identity }: Artifact,
  staged: Started,
  kept: KeptRelease[],
  keepsReleases: boolean,
): Ready => ({
  kind: 'deploy',
  identity,
  staged,
  kept,
  note: (history, version) =>
    history.add(file, sha256, { version, id: identity.id, isKnownToServer: keepsReleases || undefined }),
})

export const readyKept = (release: KeptRelease, staged: Started, liveId?: string): Ready => ({
  kind: 'rollback',
  identity: identityOfKept(release),
  staged,
  kept: [],
  note: (history) => history.leave(liveId),
})

export const labelOf = ({ deployedAt }: { deployedAt: string }): string => `the release of ${deployedAt}`
