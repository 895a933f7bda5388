import type { Line } from '../toolchain/lines.js'
import type { Library } from '../webapp/library.js'

/** The server that an application is checked for. */
export interface Target {
  line: Line
  /** The newest Java that classes may need, where it is known. */
  java?: number
  provided: Library[]
  providedPackages: string[]
}
