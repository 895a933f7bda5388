import type { Line } from '../toolchain/lines.js'
import type { Library } from '../webapp/library.js'
import type { Builder } from './builder.js'

/** The server that an application is checked for, and how the application is built. */
export interface CheckOptions {
  line: Line
  /** The highest Java level that classes may need, where it is known. */
  java?: number
  /** True when `java` is that of the JDK at hand, since compile.release is not set. */
  isJavaOfJdk?: boolean
  builder: Builder
  provided: Library[]
  providedPackages: string[]
  /** True when no compiler will say what a source lacks. */
  readsSources?: boolean
  /** True for a javax application that is checked as convert=jakarta will leave it. */
  awaitsConversion?: boolean
}
