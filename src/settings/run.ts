import type { Settings } from './settings.js'
import type { Events } from '../support/events.js'

/** One run of a command: what every task is given. */
export interface Run {
  settings: Settings
  events: Events
  /** Aborted by the first Ctrl-C. */
  signal: AbortSignal
}
