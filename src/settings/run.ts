import type { Settings } from './settings.js'
import type { Events } from '../support/events.js'

/** One run of a command: what every task is given. */
export interface Run {
  settings: Settings
  events: Events
  /** The first Ctrl-C aborts it. */
  signal: AbortSignal
}
