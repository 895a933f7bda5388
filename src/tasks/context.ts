import type { Settings } from '../settings/settings.js'
import type { Events } from '../support/events.js'

/** What every task is given. */
export interface Context {
  settings: Settings
  events: Events
  /** Aborted by the first Ctrl-C. */
  signal: AbortSignal
}
