import { hashFile } from '../support/hash.js'

const FIRST = Date.UTC(2036, 0, 1)
// A zip counts in steps of two seconds, and some file systems end in January 2038.
const STEPS = 2 * 365 * 43_200
const NEVER_SERVED = /\/$|\.class$|^WEB-INF\/lib\//

/**
 * An entry's time comes from its content. Tomcat makes a file's ETag from its size and time, and Jasper goes by time
 * too, so with one fixed time an edit of the same size would never reach a visitor. It lies in the future because
 * browsers keep a file, without asking, for a tenth of its age.
 */
export function entryTime(name: string, content: { crc: number } | { path: string }): Date {
  if (NEVER_SERVED.test(name)) return new Date(FIRST)
  const checksum = 'crc' in content ? content.crc : parseInt(hashFile(content.path).slice(0, 8), 16)
  return new Date(FIRST + (checksum % STEPS) * 2000)
}
