import { type Finding, finding } from '../support/finding.js'
import { nearest } from '../support/text.js'
import { child, hasPlaceholder, placeOf, select, textOf } from '../webapp/elements.js'
import { decodePattern } from '../webapp/pages.js'
import type { Element } from '../webapp/xml.js'
import { type Declaration, type Declarations, describePlace, type Mapping } from './declarations.js'
import { checkPattern } from './refusals.js'

/** Every server's conf/web.xml declares these. */
const BUILT_IN_SERVLETS = ['default', 'jsp']

export function* checkMappings(declarations: Declarations, canAddInCode: boolean): Generator<Finding> {
  yield* unknownNames(declarations, canAddInCode)
  yield* withoutClass(declarations, canAddInCode)
  yield* takenPatterns(declarations.mappings.filter(({ kind }) => kind === 'servlet'))
  yield* fragmentConflicts(declarations)
  for (const mapping of declarations.mappings.filter(({ isAnnotation, kind, pattern }) => isAnnotation && !(kind === 'filter' && pattern === '*'))) {
    yield* checkPattern(mapping.pattern, () => mapping.place())
  }
}

function* unknownNames({ declared, roots }: Declarations, canAddInCode: boolean): Generator<Finding> {
  const unknown = (kind: 'servlet' | 'filter', reference: Element, severity?: 'warning'): Finding[] => {
    const candidates = declared.filter((each) => each.kind === kind)
    const names = [...candidates.map(({ name }) => name), ...(kind === 'servlet' ? BUILT_IN_SERVLETS : [])]
    if (reference.text === '' || names.includes(reference.text) || [reference.text, ...names].some(hasPlaceholder)) return []
    const place = placeOf(reference)
    const meant = candidates.find(({ name }) => name === nearest(reference.text, names))
    const nameElement = child(meant?.element, `${kind}-name`)
    const hint = meant ? `did you mean "${meant.name}" (${describePlace(nameElement ? placeOf(nameElement) : meant.place(), place)})?` : `declare a <${kind}> of that name, or remove the mapping`
    return [finding(`unknown-${kind}`, place, `no ${kind} is named "${reference.text}"`, hint, severity)]
  }
  for (const mapping of select(roots, 'servlet-mapping')) {
    // Tomcat never looks at a mapping with no pattern.
    for (const name of select(mapping, 'servlet-name')) yield* unknown('servlet', name, child(mapping, 'url-pattern') ? undefined : 'warning')
  }
  for (const name of select(roots, 'filter-mapping/filter-name')) yield* unknown('filter', name)
  // Such a filter just never runs, unless the servlet is added in code.
  for (const name of select(roots, 'filter-mapping/servlet-name')) if (name.text !== '*' && !canAddInCode) yield* unknown('servlet', name, 'warning')
}

function* withoutClass({ declared, mappings }: Declarations, canAddInCode: boolean): Generator<Finding> {
  const hasClass = ({ className, element }: Declaration): boolean => Boolean(className) || child(element, 'jsp-file') !== undefined
  for (const declaration of declared.filter(({ kind, name }) => kind !== 'listener' && name && !canAddInCode)) {
    const { kind, name } = declaration
    if ((kind === 'servlet' && BUILT_IN_SERVLETS.includes(name)) || declared.some((other) => other.kind === kind && other.name === name && hasClass(other))) continue
    const isUsed = kind === 'filter' || mappings.some((mapping) => mapping.kind === kind && mapping.name === name)
    yield finding('incomplete-declaration', declaration.place(), `the ${kind} "${name}" has no class`, `add <${kind}-class>`, isUsed ? 'error' : 'warning')
  }
}

function* takenPatterns(mappings: Mapping[]): Generator<Finding> {
  const owners = new Map<string, Mapping>()
  for (const mapping of mappings.toSorted((a, b) => Number(a.jar !== '') - Number(b.jar !== ''))) {
    const owner = owners.get(decodePattern(mapping.pattern))
    if (!owner) owners.set(decodePattern(mapping.pattern), mapping)
    // The application's own mapping simply wins over a jar's.
    else if (owner.name !== mapping.name && (owner.jar === '') === (mapping.jar === '')) {
      const place = mapping.place()
      const message = `the servlets "${owner.name}" and "${mapping.name}" are both mapped to "${mapping.pattern}"`
      yield finding('duplicate-pattern', place, message, `change this mapping, or the one at ${describePlace(owner.place(), place)}`)
    }
  }
}

function* fragmentConflicts({ declared, roots }: Declarations): Generator<Finding> {
  const named = declared.filter(({ kind, className }) => kind !== 'listener' && className)
  for (const [index, declaration] of named.entries()) {
    const same = named.filter(({ kind, name }) => kind === declaration.kind && name === declaration.name)
    const other = same.find((each) => named.indexOf(each) < index && each.jar !== declaration.jar && each.className !== declaration.className)
    if (!other || same.some(({ jar }) => jar === '')) continue
    const message = `${other.jar} and ${declaration.jar} declare the ${declaration.kind} "${declaration.name}" with different classes`
    yield finding('fragment-conflict', declaration.place(), message, 'remove one of the jars, or declare it in web.xml, which wins')
  }
  if (roots.some((root) => child(root, 'absolute-ordering') && root.name === 'web-app')) return
  const names = roots.filter(({ name }) => name === 'web-fragment').flatMap((root) => child(root, 'name') ?? [])
  for (const name of names) {
    const first = names.find(({ text }) => text === name.text)
    if (!first || first === name) continue
    const hint = `remove this jar or ${first.document.file.replace(/!.*/, '')}, or add <absolute-ordering> to web.xml`
    yield finding('duplicate-name', placeOf(name), `two fragments are named "${name.text}"`, hint)
  }
  yield* orderingCircles(roots.filter((root) => root.name === 'web-fragment' && textOf(root, 'name')))
}

function* orderingCircles(fragments: Element[]): Generator<Finding> {
  const nameOf = (root: Element): string => textOf(root, 'name') ?? ''
  const mentions = (root: Element, side: string, other: Element): boolean => select(root, `ordering/${side}/name`).some(({ text }) => text === nameOf(other))
  for (const fragment of fragments) {
    const later = new Set<Element>()
    const follow = (from: Element): void => {
      for (const next of fragments.filter((other) => !later.has(other) && (mentions(from, 'before', other) || mentions(other, 'after', from)))) follow((later.add(next), next))
    }
    follow(fragment)
    if (!later.has(fragment)) continue
    const message = `the fragment "${nameOf(fragment)}" is ordered both before and after another`
    return yield finding('fragment-conflict', placeOf(child(fragment, 'ordering') ?? fragment), message, 'settle the order with <absolute-ordering> in web.xml')
  }
}
