import { isKnownEncoding } from '../formats/xml-encoding.js'
import { type Element, select, textOf } from '../formats/xml.js'
import { type Finding, finding, type Findings, type Severity } from '../support/finding.js'
import { didYouMean } from '../support/text.js'
import { literal, placeOf } from '../webapp/descriptor.js'

const NUMBERS = [
  'servlet/load-on-startup',
  'session-config/session-timeout',
  'session-config/cookie-config/max-age',
  'error-page/error-code',
  ...['max-file-size', 'max-request-size', 'file-size-threshold'].map((name) => `servlet/multipart-config/${name}`),
]
const TRACKING_MODES = ['COOKIE', 'URL', 'SSL']
const AUTH_METHODS = ['BASIC', 'DIGEST', 'FORM', 'CLIENT-CERT', 'SPNEGO', 'NONE']

const isWhole = (text: string, bits: number): boolean =>
  /^[+-]?\d+$/.test(text) && Math.abs(Number(text)) < 2 ** (bits - 1)

export const invalidValue = (element: Element, hint: string, severity: Severity = 'error'): Finding =>
  finding('invalid-value', placeOf(element), `<${element.name}> cannot be "${element.text}"`, hint, severity)

export const notAmong = (choices: string[], elements: Element[], severity?: Severity): Finding[] =>
  elements
    .filter(({ text }) => !choices.includes(text))
    .map((element) =>
      invalidValue(element, didYouMean(element.text, choices, `write one of ${choices.join(', ')}`), severity),
    )

/** Checks the values that Tomcat converts as it reads a web.xml or fragment. */
export function* checkValues(root: Element, hasOwnAuthenticator: boolean): Findings {
  for (const number of NUMBERS.flatMap((path) => literal(root, path))) {
    if (!isWhole(number.text, /^max-.*-size$/.test(number.name) ? 64 : 32))
      yield invalidValue(number, 'write a whole number')
  }
  for (const name of literal(root, 'session-config/cookie-config/name')) {
    if (/[^\w!#$%&'*+.^`|~-]/.test(name.text)) yield invalidValue(name, "a cookie's name has no spaces or separators")
  }
  const modes = literal(root, 'session-config/tracking-mode')
  yield* notAmong(TRACKING_MODES, modes)
  for (const ssl of modes.filter(({ text }) => text === 'SSL' && modes.some((other) => other.text !== text)))
    yield invalidValue(ssl, 'SSL cannot be combined with another mode')
  if (!hasOwnAuthenticator) yield* notAmong(AUTH_METHODS, literal(root, 'login-config/auth-method'))
  for (const encoding of ['request', 'response'].flatMap((side) => literal(root, `${side}-character-encoding`))) {
    if (!isKnownEncoding(encoding.text)) yield invalidValue(encoding, 'write an encoding such as UTF-8')
  }
  for (const entry of select(root, 'env-entry')) {
    if (!/^java\.lang\.(Integer|Long|Short|Byte)$/.test(textOf(entry, 'env-entry-type') ?? '')) continue
    for (const value of literal(entry, 'env-entry-value')) {
      if (/^[+-]?(\d+|(0x|#)[\da-f]+)$/i.test(value.text)) continue
      yield finding(
        'invalid-value',
        placeOf(value),
        'the value is not a whole number, so Tomcat leaves the entry unset',
        'correct the value or its type',
      )
    }
  }
}
