import type { Change } from '../release/change.js'
import type { Server } from '../release/server.js'
import type { Expected } from '../release/verdict.js'

/** What would be done to one server. It is all that a dry run needs. */
export interface Outline {
  url: string
  expected: Expected
  steps: string[]
  /** This is false where a failure would leave the site down. */
  canRestore?: boolean
}

/** A change to one server of a fleet, with what a rollout needs beyond carrying it out. */
export interface Plan extends Change, Outline {
  target: Server
  /** Whether it is to change files under the running application. */
  isHot?: boolean
  /** Takes a proved change back, because another server failed. */
  undo(): Promise<string>
  /** Tidies up once the change has succeeded on every server, and gives more fields for the server's entry. */
  finish?(): Promise<object>
}
