import type { Place } from '../support/finding.js'
import { splitLines } from '../support/text.js'

const SECRET_WORD = String.raw`(?:pas+w|pass(?:phrase|code)?(?![a-z])|pwd|secret|credential|token|api[-_.]?key|(?:private|encryption|access)[-_.]?key)`
const MENTIONS_SECRET = new RegExp(SECRET_WORD, 'i')
const CLEAN_VALUE = String.raw`(?:"[^"]*"|'[^']*')(?=\s+[\w:.-]+\s*=\s*["']|\s*\/?>\s*(?:<|$)|\s*$)`
const LONGEST_SHOWN = 200

const MASKS: [RegExp, string][] = [
  // A value whose end is in doubt, as in a broken file, is hidden to the end of the line.
  [new RegExp(String.raw`(${SECRET_WORD}[\w.:-]*\s*=?\s*)(?=["'])(?:${CLEAN_VALUE}|.*)`, 'gi'), '$1"***"'],
  [new RegExp(String.raw`(${SECRET_WORD}[\w.-]*\s*=\s*)(?!["'\s])(?:[^"]*(?="(?:\s|\/?>|$))|.*)`, 'gi'), '$1***'],
  [new RegExp(String.raw`(<[\w-]*${SECRET_WORD}[\w-]*>)[^<]*`, 'gi'), '$1***'],
  [/(:\/\/[^\s/:@"']*:|jdbc:oracle:\w+:[^\s/"']+\/)[^"]*@/g, '$1***@'],
]

const VALUE_MASKS: [RegExp, string][] = [
  [new RegExp(String.raw`(\svalue\s*=\s*)(?:${CLEAN_VALUE}|.*)`, 'g'), '$1"***"'],
  [/(<[\w-]*value>).*?(?=<\/[\w-]*value>|$)/g, '$1***'],
  [/^(?!\s*<\/?[\w-]+[\s>/])(?!\s*[\w:.-]+\s*=\s*["']).+/, '***'],
]

export const placeInText = (file: string, text: string, line?: number, isXml = false): Place => ({
  file,
  line,
  source: line && text ? sourceLine(text, line, isXml) : undefined,
})

/** Gives a line of a file that is fit to show: it is shortened, and anything that may be a password is masked. */
export function sourceLine(text: string, line: number, isXml: boolean): string | undefined {
  const lines = splitLines(text)
  const shown = lines[line - 1]?.trimEnd().slice(0, LONGEST_SHOWN * 10)
  if (shown === undefined) return undefined
  // In a name and value pair, only the name tells that the value is secret.
  const nearSecret = isXml && lines.slice(Math.max(0, line - 5), line + 2).some((near) => MENTIONS_SECRET.test(near))
  const masked = [...MASKS, ...(nearSecret ? VALUE_MASKS : [])].reduce(
    (safe, [secret, mask]) => safe.replace(secret, mask),
    shown,
  )
  return masked.length > LONGEST_SHOWN ? `${masked.slice(0, LONGEST_SHOWN)}…` : masked
}
