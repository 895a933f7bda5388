import type { Change } from '../release/change.js'
import type { Server } from '../release/server.js'

/** A change to one server of a fleet, with what a rollout needs beyond carrying it out. */
export interface Plan extends Change {
  url: string
  target: Server
  /** What it will do, for --dry-run. */
  steps: string[]
  /** Whether it is to change files under the running application. */
  isHot?: boolean
  /** False where a failure would leave the site down. */
  canRestore?: boolean
  /** Takes a proved change back, because another server failed. */
  undo(): Promise<string>
  /** Tidies up once the change has succeeded on every server, and gives more fields for the server's entry. */
  finish?(): Promise<object>
}
