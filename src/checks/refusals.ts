import { posix } from 'node:path'
import { child, type Element, select, textOf } from '../formats/xml.js'
import { type Finding, finding, type Findings } from '../support/finding.js'
import { literal, placeOf } from '../webapp/descriptor.js'
import { ERROR_AND_LOGIN_PAGES } from '../webapp/pages.js'
import { declaredVersion } from '../webapp/servlet-api.js'
import { checkPattern } from './mappings.js'
import { checkValues } from './values.js'

const ONLY_ONCE = ['session-config', 'login-config', 'jsp-config']
const ONLY_ONCE_IN: Record<string, string[]> = {
  'web-app': ['absolute-ordering'],
  'web-fragment': ['name', 'ordering'],
}
const UNIQUE_NAMES = [
  'filter/filter-name',
  'env-entry/env-entry-name',
  'resource-ref/res-ref-name',
  'resource-env-ref/resource-env-ref-name',
  'message-destination-ref/message-destination-ref-name',
  'message-destination/message-destination-name',
  'taglib/taglib-uri',
  'jsp-config/taglib/taglib-uri',
  'post-construct/lifecycle-callback-class',
  'pre-destroy/lifecycle-callback-class',
]
/** The children without which Tomcat fails; it does without many others that the schema demands. */
const NEEDED = {
  'servlet-mapping': ['url-pattern'],
  'context-param': ['param-name', 'param-value'],
  'mime-mapping': ['extension', 'mime-type'],
  'env-entry': ['env-entry-name'],
  'resource-ref': ['res-ref-name'],
  'resource-env-ref': ['resource-env-ref-name'],
  'locale-encoding-mapping-list/locale-encoding-mapping': ['locale', 'encoding'],
  taglib: ['taglib-location'],
  'jsp-config/taglib': ['taglib-location'],
}
const LOCATIONS = ['servlet/jsp-file', ...ERROR_AND_LOGIN_PAGES]
const PATTERNS = [
  'servlet-mapping',
  'filter-mapping',
  'security-constraint/web-resource-collection',
  'jsp-config/jsp-property-group',
]

/** Finds what Tomcat refuses in one web.xml or fragment, whatever else the application holds. */
export function* checkRefusals(root: Element, hasOwnAuthenticator: boolean): Findings {
  yield* repeats(root)
  yield* misplacedTaglibs(root)
  yield* checkValues(root, hasOwnAuthenticator)
  yield* incomplete(root, hasOwnAuthenticator)
  // Servlet 2.2 had no rule on leading slashes, and Tomcat adds them.
  const addsSlash = declaredVersion(root.document) === '2.2'
  for (const location of LOCATIONS.flatMap((path) => literal(root, path))) {
    if (addsSlash || location.text.startsWith('/')) continue
    yield finding(
      'invalid-location',
      placeOf(location),
      `<${location.name}> "${location.text}" does not start with a slash`,
      `write /${location.text}`,
    )
  }
  for (const pattern of PATTERNS.flatMap((path) => literal(root, `${path}/url-pattern`))) {
    const isEverything = pattern.text === '*' && select(root, 'filter-mapping/url-pattern').includes(pattern)
    if (/%(?![\da-f]{2})/i.test(pattern.text))
      yield finding(
        'invalid-pattern',
        placeOf(pattern),
        `"${pattern.text}" has a "%" that starts no escape`,
        'write %25 for a percent sign',
      )
    else if (!isEverything)
      yield* checkPattern(addsSlash ? pattern.text.replace(/^(?!\/|\*\.)/, '/') : pattern.text, () => placeOf(pattern))
  }
}

const refused = (repeated: Element, what: string, hint: string): Finding =>
  finding('repeated-element', placeOf(repeated), `Tomcat refuses ${what}`, hint, 'error')

function* repeats(root: Element): Findings {
  for (const name of [...ONLY_ONCE, ...(ONLY_ONCE_IN[root.name] ?? [])]) {
    const [first, second] = select(root, name)
    if (first && second)
      yield refused(second, `a second <${name}>`, `merge it into the one on line ${placeOf(first).line}`)
  }
  for (const path of [...UNIQUE_NAMES, 'servlet/servlet-name', 'context-param/param-name']) {
    const seen = new Map<string, Element>()
    for (const name of select(root, posix.dirname(path)).flatMap((owner) => child(owner, posix.basename(path)) ?? [])) {
      const first = seen.get(name.text)
      const severity = UNIQUE_NAMES.includes(path) ? 'error' : 'warning'
      if (first)
        yield finding(
          'duplicate-name',
          placeOf(name),
          `<${name.name}> "${name.text}" is declared twice`,
          `rename or remove this one, or the one on line ${placeOf(first).line}`,
          severity,
        )
      else seen.set(name.text, name)
    }
  }
}

function* misplacedTaglibs(root: Element): Findings {
  const hasDtd = root.document.doctype?.publicId !== undefined
  for (const taglib of select(root, hasDtd ? 'jsp-config/taglib' : 'taglib')) {
    const hint = hasDtd
      ? 'with a DOCTYPE, <taglib> stands directly in <web-app>'
      : 'since version 2.4, <taglib> stands inside <jsp-config>'
    yield finding('misplaced-taglib', placeOf(taglib), 'Tomcat refuses <taglib> in this place', hint)
  }
}

function* incomplete(root: Element, hasOwnAuthenticator: boolean): Findings {
  const lacks = (element: Element, what: string): Finding =>
    finding('incomplete-declaration', placeOf(element), `<${element.name}> lacks ${what}`, 'add it')
  for (const kind of ['servlet', 'filter']) {
    for (const element of [...select(root, kind), ...select(root, `${kind}-mapping`)])
      if (!textOf(element, `${kind}-name`)) yield lacks(element, `a <${kind}-name>`)
  }
  for (const [path, names] of Object.entries(NEEDED)) {
    for (const element of select(root, path))
      yield* names.filter((name) => !child(element, name)).map((name) => lacks(element, `a <${name}>`))
  }
  for (const login of select(root, 'login-config'))
    if (!child(login, 'auth-method') && !hasOwnAuthenticator) yield lacks(login, 'an <auth-method>')
  for (const entry of select(root, 'env-entry')) {
    if (child(entry, 'env-entry-value') && !child(entry, 'env-entry-type') && !child(entry, 'injection-target'))
      yield lacks(entry, 'an <env-entry-type>')
  }
  for (const mapping of select(root, 'filter-mapping')) {
    if (!child(mapping, 'url-pattern') && !child(mapping, 'servlet-name'))
      yield lacks(mapping, 'a <url-pattern> or a <servlet-name>')
  }
  for (const collection of select(root, 'security-constraint/web-resource-collection')) {
    if (child(collection, 'http-method') && child(collection, 'http-method-omission'))
      yield refused(collection, '<http-method> together with <http-method-omission>', 'keep one kind')
  }
}
