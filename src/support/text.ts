import { distance } from 'fastest-levenshtein'
import { attempt } from './errors.js'

/** Gives undefined for bytes that are not in this encoding. */
export const decodeAs = (bytes: Buffer, encoding: string): string | undefined =>
  attempt(() => new TextDecoder(encoding, { fatal: true }).decode(bytes))

/** Decodes a text file as editors save it: UTF-8 or UTF-16, with or without a mark, else Latin-1. */
export const decodeText = (bytes: Buffer): string =>
  decodeAs(bytes, utf16Of(bytes) ?? 'utf-8') ?? bytes.toString('latin1')

/** Detects bytes that fall back to Latin-1 and then, outside comments, read like no language. */
export function seemsMisread(bytes: Buffer): boolean {
  const text = bytes.toString('latin1')
  return (
    decodeText(bytes) === text &&
    /[\x80-\x9f]|[\xa0-\xff]{3}|[\xa0-\xff][\xa0-\xbf]/.test(text.replace(/^\s*[#!].*/gm, ''))
  )
}

export function utf16Of([first, second]: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le'
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be'
  return undefined
}

export const splitLines = (text: string): string[] => text.split(/\r\n|\r|\n/)

export const lineAt = (text: string, offset: number): number => splitLines(text.slice(0, offset)).length

/** Finds the candidate of which `word` is most likely a misspelling, if any is close. */
export function nearest(word: string, candidates: Iterable<string>, lettersPerSlip = 3): string | undefined {
  let best: string | undefined
  let fewestEdits = Math.min(3, Math.max(1, Math.floor(word.length / lettersPerSlip))) + 1
  const letters = [...word].sort().join()
  for (const candidate of candidates) {
    const edits = distance(word.toLowerCase(), candidate.toLowerCase())
    // Two swapped letters count as one mistake, though they are two edits.
    const slips = edits === 2 && [...candidate].sort().join() === letters ? 1 : edits
    if (slips < fewestEdits) [best, fewestEdits] = [candidate, slips]
  }
  return best
}

export function didYouMean(word: string, candidates: Iterable<string>, otherwise: string): string {
  const near = nearest(word, candidates)
  return near === undefined ? otherwise : `did you mean "${near}"?`
}

export const count = (amount: number, noun: string): string => `${amount} ${noun}${amount === 1 ? '' : 's'}`

export const formatBytes = (bytes: number): string =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`

/** Orders by UTF-16 code unit, as Java does: the same in every locale. */
export const compareText = (a: string, b: string): number => Number(a > b) - Number(a < b)

export const escapeXml = (text: string): string =>
  text.replace(/[^ -~]|[<>&"']/gu, (character) => `&#${character.codePointAt(0)};`)

/** Removes what could steer a terminal; tabs and line feeds stay. */
export const printable = (text: string): string =>
  text.replace(/\r\n/g, '\n').replace(/(?![\t\n])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd')

export const wordsIn = (text: string): Set<string> => new Set(text.split(/[^\p{L}\p{N}_$]+/u))

export const some = (names: string[], most = 3): string =>
  names.length > most ? `${names.slice(0, most).join(', ')} and ${names.length - most} more` : names.join(', ')
