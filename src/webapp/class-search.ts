import { WEB_API } from './api.js'
import { REMOVED_NAMES } from './removed-from-jdk.js'

/** Matches the name of a web API, or of a package that left the JDK, anywhere in a text. */
export const API_OR_REMOVED = new RegExp([WEB_API.source, ...REMOVED_NAMES].join('|'))

/**
 * Each finds a few of the names fast, by a letter that is rare in class files, and says how far into the name it lies.
 * A pass over all of a jar's classes is slow, so the rarest departures are found only in the application's own.
 */
const NEEDLES = [
  [Buffer.from('x/'), 'java'.length],
  [Buffer.from('karta/'), 'ja'.length],
  [Buffer.from('BASE64'), 'sun/misc/'.length],
  [Buffer.from('JPEG'), 'com/sun/image/codec/jpeg/'.length],
] as const
const API_OR_REMOVED_HERE = new RegExp(API_OR_REMOVED.source, 'y')
const LONGEST = 64

/** Gives the positions at which class files name a web API, or a package that left the JDK. */
export function apiOrRemovedIn(classFiles: Buffer): number[] {
  const positions: number[] = []
  for (const [needle, before] of NEEDLES) {
    for (let at = before; (at = classFiles.indexOf(needle, at + 1)) > 0;) {
      API_OR_REMOVED_HERE.lastIndex = 0
      if (API_OR_REMOVED_HERE.test(classFiles.toString('latin1', at - before, at + LONGEST))) positions.push(at)
    }
  }
  return positions
}

export function positionsOf(texts: string[], bytes: Buffer): number[] {
  const positions: number[] = []
  for (const text of texts) for (let at = -1; text && (at = bytes.indexOf(text, at + 1)) >= 0;) positions.push(at)
  return positions
}
