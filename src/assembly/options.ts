import type { Settings } from '../settings/settings.js'
import type { Events } from '../support/events.js'
import type { Tomcat } from '../toolchain/tomcat.js'
import type { Entry } from '../formats/zip-writer.js'
import type { Inputs } from './inputs.js'
import type { Times } from './times.js'

/** What is asked of one build. */
export interface Order {
  settings: Settings
  events: Events
  signal: AbortSignal
  inputs: Inputs
  /** Undefined leaves the choice to the application. */
  tomcat?: Tomcat
  /** Only a WAR has times and a record; the folder of `tcd dev` has neither. */
  times?: Promise<Times>
  /** Where the caches are, and an empty folder for this run. */
  work: string
  scratch: string
  /** Takes the WAR's entries while the JVM is still at work. */
  consume(entries: AsyncIterable<Entry>): Promise<void>
}
