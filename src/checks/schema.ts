import type { Element, XmlFile } from '../formats/xml.js'
import { type Finding, finding, type Findings } from '../support/finding.js'
import { memoized } from '../support/maps.js'
import { didYouMean, nearest } from '../support/text.js'
import { type Line, LINES } from '../toolchain/lines.js'
import { hasPlaceholder, placeAt, placeOf } from '../webapp/descriptor.js'
import { declaredVersion } from '../webapp/servlet-api.js'
import { ContentModel } from './content-model.js'
import { grammarOf, versionsOf } from './tomcat-data.js'
import { invalidValue, notAmong } from './values.js'

const ALWAYS_ALLOWED = /^(id|xml:lang|xmlns(:.*)?|xsi:.*)$/
const MOST_FOR_ONE_FILE = 100

const modelOf = memoized((rule: string) => (rule.startsWith('(') ? new ContentModel(rule) : undefined))

/** Checks a descriptor against the schema of its own version. Tomcat does not, so these are warnings. */
export function checkSchema(descriptor: XmlFile, kind: string, line: Line): Finding[] {
  const { root } = descriptor
  if (root.name !== kind) {
    return [
      finding(
        'wrong-root',
        placeOf(root),
        `the root element is <${root.name}>, so Tomcat ignores the whole file`,
        `it must be <${kind}>, with no prefix`,
      ),
    ]
  }
  const versions = versionsOf(kind)
  const declared = declaredVersion(descriptor)
  const isKnown = declared !== undefined && versions.includes(declared)
  const isTooNew = isKnown && kind !== 'taglib' && declared > LINES[line].servlet
  // A TLD with neither DOCTYPE nor version may be of any age.
  if (!isKnown && kind === 'taglib') return []
  const version = isKnown ? declared : LINES[line].servlet
  const findings: Finding[] = []
  if (declared !== undefined && !hasPlaceholder(declared) && (!isKnown || isTooNew)) {
    const message = `Tomcat ${line} does not know version "${declared}", and reads the file as ${LINES[line].servlet}`
    findings.push(
      finding(
        'unknown-version',
        placeOf(root, 'version'),
        message,
        `write version="${LINES[line].servlet}", or check tomcat.version`,
      ),
    )
  }
  for (const found of new SchemaCheck(kind, version).of(root, '')) if (findings.push(found) >= MOST_FOR_ONE_FILE) break
  return findings
}

class SchemaCheck {
  readonly #rules: Map<string, string>

  constructor(
    private readonly kind: string,
    private readonly version: string,
  ) {
    this.#rules = grammarOf(kind, version)
  }

  *of(element: Element, parent: string): Findings {
    const rule = ruleIn(this.#rules, element.name, parent)
    const model = modelOf(rule)
    yield* this.#attributes(element, parent === '')
    const known = element.children.filter(({ name }) => model?.names.includes(name))
    const unknown = element.children.filter(({ name }) => !model?.names.includes(name))
    for (const extra of unknown) yield this.#unknown(extra, element, parent, model)
    if (!model) return yield* valueFindings(element, rule)
    if (element.text && !hasPlaceholder(element.text)) {
      yield finding(
        'invalid-value',
        placeOf(element),
        `<${element.name}> holds text outside its elements, which Tomcat ignores`,
        'remove the text, or put it in the element that it belongs to',
      )
    }
    if (!model.accepts(known.map(({ name }) => name))) yield* this.#structure(element, known, unknown, model)
    for (const inner of known.filter(({ name }) => name !== 'extension-element')) yield* this.of(inner, element.name)
  }

  *#attributes(element: Element, isRoot: boolean): Findings {
    const allowed = isRoot ? ['version', 'metadata-complete'] : []
    for (const name of Object.keys(element.attributes)) {
      if (ALWAYS_ALLOWED.test(name) || allowed.includes(name)) continue
      yield finding(
        'unknown-attribute',
        placeOf(element, name),
        `<${element.name}> has no attribute "${name}"`,
        didYouMean(name, allowed, 'remove it'),
      )
    }
    const complete = element.attributes['metadata-complete']
    if (isRoot && complete !== undefined && !/^(true|false|0|1)$/.test(complete) && !hasPlaceholder(complete)) {
      yield finding(
        'invalid-value',
        placeOf(element, 'metadata-complete'),
        `metadata-complete cannot be "${complete}"`,
        'write true or false',
      )
    }
  }

  #unknown(element: Element, { name: parent }: Element, grandparent: string, model?: ContentModel): Finding {
    const allows = (version: string): boolean =>
      modelOf(ruleIn(grammarOf(this.kind, version), parent, grandparent))?.names.includes(element.name) ?? false
    const since = versionsOf(this.kind).find((version) => version > this.version && allows(version))
    const hint = since
      ? `it came with version ${since}: declare that version`
      : didYouMean(element.name, model?.names ?? [], 'move or remove it')
    return finding(
      'unknown-element',
      placeOf(element),
      `<${element.name}> does not belong in <${parent}> in version ${this.version}`,
      hint,
    )
  }

  *#structure(element: Element, known: Element[], unknown: Element[], model: ContentModel): Findings {
    const { name: parent } = element
    const named = (name: string): Element[] => known.filter((inner) => inner.name === name)
    const missing = model.names.filter((name) => named(name).length < model.bounds(name).min)
    const repeated = model.names.flatMap((name) => named(name)[model.bounds(name).max] ?? [])
    // A misspelt element has been reported already.
    const misspelt = unknown.map(({ name }) => nearest(name, model.names))
    const lacks = (what: string): Finding =>
      finding('missing-element', placeOf(element), `<${parent}> lacks <${what}>`, 'add it')
    yield* missing.filter((name) => !misspelt.includes(name)).map(lacks)
    const surplus = (at: Element, fault: string, kept: string): Finding =>
      finding('repeated-element', placeOf(at), `<${parent}> ${fault}`, `keep one of ${kept}`)
    for (const extra of repeated) yield surplus(extra, `may hold only one <${extra.name}>`, 'them')
    if (missing.length + repeated.length > 0) return
    const rank = (inner?: Element): number => model.names.indexOf(inner?.name ?? '')
    const early = known.findIndex((inner, index) => rank(inner) < rank(known[index - 1]))
    const [late, before] = [known[early], known[early - 1]]
    if (late && before && model.accepts(known.toSorted((a, b) => rank(a) - rank(b)).map(({ name }) => name))) {
      yield finding(
        'element-order',
        placeOf(late),
        `<${late.name}> must come before <${before.name}> in version ${this.version}`,
        'move it up; Tomcat accepts any order unless it is set to validate',
      )
    } else if (unknown.length === 0) {
      const absent = model.names.filter((name) =>
        model.names.some((_, at) => model.accepts(known.map((inner) => inner.name).toSpliced(at, 0, name))),
      )
      if (absent.length > 0) yield lacks(absent.join('> or <'))
      else yield surplus(element, 'holds elements that exclude each other', 'the alternatives')
    }
  }
}

const ruleIn = (rules: Map<string, string>, name: string, parent: string): string =>
  rules.get(`${parent}/${name}`) || rules.get(name) || ''

function valueFindings(element: Element, rule: string): Finding[] {
  if (hasPlaceholder(element.text) || rule === '') return []
  if (rule !== '#integer') return notAmong(rule.slice(1).split('|'), [element], 'warning')
  return /^[+-]?\d+$/.test(element.text) ? [] : [invalidValue(element, 'write a whole number', 'warning')]
}

const KNOWN_DTDS = /^-\/\/Sun Microsystems, Inc\.\/\/DTD (Web Application 2\.[23]|JSP Tag Library 1\.[12])\/\/EN$/

/** Tomcat loads no DTD but the standard ones, and no external entity, unless its Context allows it. */
export function* checkEntities(descriptor: XmlFile): Findings {
  const { doctype, externals } = descriptor
  const refused = (offset: number, message: string, advice: string): Finding =>
    finding(
      'xml-external-entity',
      placeAt(descriptor, offset),
      message,
      `${advice}, or set xmlBlockExternal="false" on the <Context>`,
    )
  if (doctype?.systemId !== undefined && !KNOWN_DTDS.test(doctype.publicId?.replace(/\s+/g, ' ').trim() ?? ''))
    yield refused(
      doctype.start,
      'Tomcat does not know this DTD, and refuses to load it',
      'correct or remove the DOCTYPE',
    )
  for (const offset of externals.values())
    yield refused(offset, 'Tomcat refuses to load an external entity', 'paste its content in')
}
