import { EncodingError } from '../formats/xml-encoding.js'
import {
  type Element,
  type EntityReader,
  parseXmlFile,
  select,
  textOf,
  XML_LIMITS,
  type XmlFile,
  XmlLimitError,
  XmlSyntaxError,
} from '../formats/xml.js'
import { type Finding, finding, type Place } from '../support/finding.js'
import { lineAt } from '../support/text.js'
import { placeInText } from './source-line.js'

const SYNTAX_HINT = 'mend the markup here or just before; Tomcat cannot read the file either'
const SYNTAX_ADVICE: [pattern: RegExp, message: string, hint: string][] = [
  [
    /reference|entity/i,
    'a "&" that starts no known entity',
    'write &amp; for a plain &, and a number such as &#160; for other entities',
  ],
  [
    /declaration isn't allowed/,
    'something stands before <?xml',
    'remove the blank lines, spaces or comments before it',
  ],
  [/Unescaped `<`/, 'a "<" inside an attribute value', 'write &lt; for it, or close the quotes before it'],
]

/** Parses a descriptor, or gives a finding that says why it cannot be read. */
export function readXml(file: string, bytes: Buffer, readEntity?: EntityReader): XmlFile | Finding {
  if (bytes.length > XML_LIMITS.bytes) return tooLarge(file)
  try {
    return parseXmlFile(file, bytes, readEntity)
  } catch (error) {
    if (error instanceof XmlLimitError) return overLimit(file, error.message)
    if (error instanceof XmlSyntaxError) return syntaxFinding(file, error)
    if (!(error instanceof EncodingError)) throw error
    const place = placeInText(file, bytes.toString().replaceAll('\0', ''), error.line, true)
    const hint = 'save it as UTF-8, or name its real encoding in <?xml version="1.0" encoding="…"?>'
    return finding('xml-encoding', place, error.message, hint)
  }
}

export const tooLarge = (file: string): Finding => overLimit(file, `${XML_LIMITS.bytes} bytes`)

function overLimit(file: string, limit: string): Finding {
  const hint = 'no real descriptor comes near it: check where the file came from'
  return finding('xml-limit', { file }, `the file passes tcd's limit of ${limit}`, hint)
}

function syntaxFinding(file: string, { message, position }: XmlSyntaxError): Finding {
  if (!position) return finding('xml-syntax', { file }, message, 'mend the markup that it stands for')
  const [, reason = message, hint = SYNTAX_HINT] = SYNTAX_ADVICE.find(([pattern]) => pattern.test(message)) ?? []
  const place = placeAt({ file, text: position.text }, position.offset)
  return finding('xml-syntax', place, `the XML is not well-formed: ${reason}`, hint)
}

export const placeAt = ({ file, text }: Pick<XmlFile, 'file' | 'text'>, offset: number): Place =>
  placeInText(file, text, lineAt(text, Math.max(0, offset)), true)

/** The server fills `${…}` from its system properties, so nothing can be said of such a value. */
export const hasPlaceholder = (text: string): boolean => /\$\{.*\}/s.test(text)

export const withDefaults = (text: string): string => text.replace(/\$\{[^}]*?:-([^}]*)\}/g, '$1')

export const parametersOf = (owner: Element | Element[] | undefined, name: string): Record<string, string> =>
  Object.fromEntries(
    // Where a name repeats, Tomcat keeps the first.
    select(owner, name)
      .reverse()
      .map((parameter) => [
        textOf(parameter, 'param-name') ?? '',
        withDefaults(textOf(parameter, 'param-value') ?? ''),
      ]),
  )

export function placeOf({ document, start, end }: Element, attribute?: string): Place {
  const name = attribute?.replace(/[^\w]/g, '\\$&')
  const within = name ? document.text.slice(start, end).search(new RegExp(`(?<=\\s)${name}\\s*=`)) : 0
  return placeAt(document, start + Math.max(0, within))
}

/** Gives the elements at a path whose text the server does not fill in. */
export const literal = (from: Element, path: string): Element[] =>
  select(from, path).filter(({ text }) => !hasPlaceholder(text))
