import { type Finding, finding } from '../support/finding.js'
import { didYouMean } from '../support/text.js'
import { child, hasPlaceholder, placeOf, select, textOf } from '../webapp/elements.js'
import { declaredVersion } from '../webapp/generation.js'
import type { Element } from '../webapp/xml.js'

const ONLY_ONCE = ['session-config', 'login-config', 'jsp-config']
const ONLY_ONCE_IN = { 'web-app': ['absolute-ordering'], 'web-fragment': ['name', 'ordering'] } as Record<string, string[]>
const UNIQUE_NAMES = [
  'filter/filter-name',
  'env-entry/env-entry-name',
  'resource-ref/res-ref-name',
  'taglib/taglib-uri',
  'jsp-config/taglib/taglib-uri',
  'post-construct/lifecycle-callback-class',
  'pre-destroy/lifecycle-callback-class',
]
const NUMBERS = [
  'servlet/load-on-startup',
  'session-config/session-timeout',
  'session-config/cookie-config/max-age',
  'error-page/error-code',
  ...['max-file-size', 'max-request-size', 'file-size-threshold'].map((name) => `servlet/multipart-config/${name}`),
]
const CHOICES = { 'session-config/tracking-mode': ['COOKIE', 'URL', 'SSL'] }
const LOCATIONS = ['servlet/jsp-file', 'error-page/location', 'login-config/form-login-config/form-login-page', 'login-config/form-login-config/form-error-page']
const PATTERNS = ['servlet-mapping', 'filter-mapping', 'security-constraint/web-resource-collection', 'jsp-config/jsp-property-group']

/** What Tomcat refuses in one web.xml or fragment, whatever else the application holds. */
export function* checkRefusals(root: Element): Generator<Finding> {
  yield* repeats(root)
  yield* misplacedTaglibs(root)
  yield* values(root)
  yield* incomplete(root)
  // Servlet 2.2 had no rule on leading slashes, and Tomcat adds them.
  const addsSlash = declaredVersion(root.document) === '2.2'
  for (const location of LOCATIONS.flatMap((path) => literal(root, path)).filter(({ text }) => !text.startsWith('/') && !addsSlash)) {
    yield finding('invalid-location', placeOf(location), `<${location.name}> "${location.text}" does not start with a slash`, `write /${location.text}`)
  }
  for (const pattern of PATTERNS.flatMap((path) => literal(root, `${path}/url-pattern`))) {
    const isEverything = pattern.text === '*' && select(root, 'filter-mapping/url-pattern').includes(pattern)
    if (!isEverything) yield* checkPattern(addsSlash ? pattern.text.replace(/^(?!\/|\*\.)/, '/') : pattern.text, () => placeOf(pattern))
  }
}

const literal = (root: Element, path: string): Element[] => select(root, path).filter(({ text }) => !hasPlaceholder(text))

export function* checkPattern(pattern: string, place: () => ReturnType<typeof placeOf>): Generator<Finding> {
  const isValid = !/[\r\n]/.test(pattern) && (pattern === '' || (pattern.startsWith('*.') ? !pattern.includes('/') : pattern.startsWith('/') && !pattern.includes('*.')))
  const forms = 'a pattern is exact (/cart), a prefix (/shop/*) or an extension (*.do), never a mix'
  if (!isValid) yield finding('invalid-pattern', place(), `"${pattern}" is not a valid URL pattern`, /^[\w-]/.test(pattern) && !pattern.includes('*.') ? `write /${pattern}` : forms)
  else if (pattern.startsWith('/') && pattern.replace(/\/\*$/, '').includes('*')) {
    yield finding('suspicious-pattern', place(), `the "*" in "${pattern}" matches only a literal star`, forms)
  }
}

function* repeats(root: Element): Generator<Finding> {
  for (const name of [...ONLY_ONCE, ...(ONLY_ONCE_IN[root.name] ?? [])]) {
    const [first, second] = select(root, name)
    if (first && second) yield finding('repeated-element', placeOf(second), `Tomcat refuses a second <${name}>`, `merge it into the one on line ${placeOf(first).line}`, 'error')
  }
  for (const path of [...UNIQUE_NAMES, 'servlet/servlet-name']) {
    const seen = new Map<string, Element>()
    for (const name of select(root, path)) {
      const first = seen.get(name.text)
      const severity = UNIQUE_NAMES.includes(path) ? 'error' : 'warning'
      if (first) yield finding('duplicate-name', placeOf(name), `<${name.name}> "${name.text}" is declared twice`, `rename or remove this one, or the one on line ${placeOf(first).line}`, severity)
      else seen.set(name.text, name)
    }
  }
}

function* misplacedTaglibs(root: Element): Generator<Finding> {
  const hasDtd = root.document.doctype?.publicId !== undefined
  for (const taglib of select(root, hasDtd ? 'jsp-config/taglib' : 'taglib')) {
    const hint = hasDtd ? 'with a DOCTYPE, <taglib> stands directly in <web-app>' : 'since version 2.4, <taglib> stands inside <jsp-config>'
    yield finding('misplaced-taglib', placeOf(taglib), 'Tomcat refuses <taglib> in this place', hint)
  }
}

function* values(root: Element): Generator<Finding> {
  const refuse = (element: Element, hint: string): Finding => finding('invalid-value', placeOf(element), `<${element.name}> cannot be "${element.text}"`, hint, 'error')
  for (const number of NUMBERS.flatMap((path) => literal(root, path))) {
    const limit = number.name.endsWith('-size') ? 2 ** 63 : 2 ** 31
    const isEmptyStartup = number.name === 'load-on-startup' && number.text === ''
    const isIgnored = number.name === 'error-code'
    if (!isEmptyStartup && !isIgnored && !(/^[+-]?\d+$/.test(number.text) && Math.abs(Number(number.text)) < limit)) yield refuse(number, 'write a whole number')
  }
  for (const [path, choices] of Object.entries(CHOICES)) {
    for (const value of literal(root, path).filter(({ text }) => !choices.includes(text))) yield refuse(value, didYouMean(value.text, choices, `write one of ${choices.join(', ')}`))
  }
  for (const method of literal(root, 'login-config/auth-method')) {
    const choices = ['BASIC', 'DIGEST', 'FORM', 'CLIENT-CERT', 'SPNEGO', 'NONE']
    // Any other name may belong to an authenticator of the server's; a near miss does not.
    const meant = choices.find((choice) => choice !== method.text && choice === method.text.toUpperCase().replace('_', '-'))
    if (meant) yield refuse(method, `write ${meant}`)
  }
}

function* incomplete(root: Element): Generator<Finding> {
  const lacks = (element: Element, what: string): Finding => finding('incomplete-declaration', placeOf(element), `<${element.name}> lacks ${what}`, 'add it')
  for (const kind of ['servlet', 'filter']) {
    for (const element of [...select(root, kind), ...select(root, `${kind}-mapping`)]) if (!textOf(element, `${kind}-name`)) yield lacks(element, `a <${kind}-name>`)
  }
  for (const mapping of select(root, 'filter-mapping')) {
    if (!child(mapping, 'url-pattern') && !child(mapping, 'servlet-name')) yield lacks(mapping, 'a <url-pattern> or a <servlet-name>')
  }
  for (const collection of select(root, 'security-constraint/web-resource-collection')) {
    if (child(collection, 'http-method') && child(collection, 'http-method-omission')) {
      yield finding('repeated-element', placeOf(collection), 'Tomcat refuses <http-method> together with <http-method-omission>', 'keep one kind', 'error')
    }
  }
}
