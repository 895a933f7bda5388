import type { Run } from '../settings/run.js'
import type { Tomcat } from '../toolchain/tomcat.js'
import type { Entry } from '../formats/zip-writer.js'
import type { Inputs } from './inputs.js'
import type { Times } from './times.js'

export interface AssemblyOptions extends Run {
  inputs: Inputs
  /** Without a Tomcat, the application's API decides which one is used. */
  tomcat?: Tomcat
  /** Only a WAR has times and a record; the folder of `tcd dev` has neither. */
  times?: Promise<Times>
  /** `work` holds the caches, and `scratch` is an empty folder for this build. */
  work: string
  scratch: string
  /** Takes the WAR's entries while the JVM is still at work. */
  consume(entries: AsyncIterable<Entry>): Promise<void>
}
