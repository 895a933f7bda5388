import type { Health } from '../health/check.js'
import type { Settings } from '../settings/settings.js'
import type { Events } from '../support/events.js'
import type { State } from './state.js'
import type { Applied, Expected } from './verdict.js'

/** One application on one Tomcat, which tcd reaches through the Manager or through the appBase folder. */
export interface Target {
  settings: Settings
  /** They name the server when there are several. */
  events: Events
  /** Waits until no start is under way, and gives what the server shows then. */
  settledState(expected: Expected, applied: Applied, signal?: AbortSignal): Promise<State>
  /** Behind the gate, only the addresses on this server are requested, and the new version answers them. */
  checkHealth(signal?: AbortSignal, isBehindGate?: boolean): Promise<Health>
  openGate?(): Promise<void>
  /** Says what visitors get now, if the server can be asked. */
  describeLive?(): Promise<string>
}
