import { child, type Element, select } from '../formats/xml.js'
import { type Finding, finding, type Findings, type Place } from '../support/finding.js'
import { nearest } from '../support/text.js'
import { hasPlaceholder, placeOf } from '../webapp/descriptor.js'
import { decodePattern } from '../webapp/pages.js'
import { type Declaration, type Declarations, describePlace, type Mapping, namedLike } from './declarations.js'

/** Every server's conf/web.xml declares these. */
const BUILT_IN_SERVLETS = ['default', 'jsp']

export function* checkMappings(declarations: Declarations, canAddInCode: boolean): Findings {
  yield* unknownNames(declarations, canAddInCode)
  yield* withoutClass(declarations)
  yield* takenPatterns(declarations.mappings.filter(({ kind }) => kind === 'servlet'))
  for (const { isAnnotation, kind, pattern, place } of declarations.mappings)
    if (isAnnotation && !(kind === 'filter' && pattern === '*')) yield* checkPattern(pattern, place)
}

function* unknownNames({ declared, roots }: Declarations, canAddInCode: boolean): Findings {
  const unknown = (kind: 'servlet' | 'filter', reference: Element, severity?: 'warning'): Finding[] => {
    const candidates = declared.filter((each) => each.kind === kind)
    const names = [...candidates.map(({ name }) => name), ...(kind === 'servlet' ? BUILT_IN_SERVLETS : [])]
    if (reference.text === '' || names.includes(reference.text) || [reference.text, ...names].some(hasPlaceholder))
      return []
    const place = placeOf(reference)
    const meant = candidates.find(({ name }) => name === nearest(reference.text, names))
    const nameElement = child(meant?.element, `${kind}-name`)
    const hint = meant
      ? `did you mean "${meant.name}" (${describePlace(nameElement ? placeOf(nameElement) : meant.place(), place)})?`
      : `declare a <${kind}> of that name, or remove the mapping`
    return [finding(`unknown-${kind}`, place, `no ${kind} is named "${reference.text}"`, hint, severity)]
  }
  for (const name of select(roots, 'servlet-mapping/servlet-name')) yield* unknown('servlet', name)
  for (const name of select(roots, 'filter-mapping/filter-name')) yield* unknown('filter', name)
  // Such a filter just never runs, unless the servlet is added in code.
  for (const name of select(roots, 'filter-mapping/servlet-name'))
    if (name.text !== '*' && !canAddInCode) yield* unknown('servlet', name, 'warning')
}

function* withoutClass({ declared, mappings }: Declarations): Findings {
  const hasClass = ({ className, element }: Declaration): boolean =>
    Boolean(className) || child(element, 'jsp-file') !== undefined
  for (const declaration of declared.filter(({ kind, name }) => kind !== 'listener' && name)) {
    const { kind, name } = declaration
    const isBuiltIn = kind === 'servlet' && BUILT_IN_SERVLETS.includes(name)
    if (isBuiltIn || declared.filter(namedLike(declaration)).some(hasClass)) continue
    const isUsed = kind === 'filter' || mappings.some(namedLike(declaration))
    yield finding(
      'incomplete-declaration',
      declaration.place(),
      `the ${kind} "${name}" has no class`,
      `add <${kind}-class>; if code completes it at the start, set ignore=incomplete-declaration`,
      isUsed ? 'error' : 'warning',
    )
  }
}

function* takenPatterns(mappings: Mapping[]): Findings {
  const owners = new Map<string, Mapping>()
  for (const mapping of mappings.toSorted((a, b) => Number(a.jar !== '') - Number(b.jar !== ''))) {
    const owner = owners.get(decodePattern(mapping.pattern))
    if (!owner) owners.set(decodePattern(mapping.pattern), mapping)
    // The application's own mapping simply wins over a jar's.
    else if ((owner.jar === '') === (mapping.jar === '')) {
      const place = mapping.place()
      const message =
        owner.name === mapping.name
          ? `the servlet "${owner.name}" is mapped to "${mapping.pattern}" twice`
          : `the servlets "${owner.name}" and "${mapping.name}" are both mapped to "${mapping.pattern}"`
      yield finding(
        'duplicate-pattern',
        place,
        message,
        `change this mapping, or the one at ${describePlace(owner.place(), place)}`,
      )
    }
  }
}

export function* checkPattern(pattern: string, place: () => Place): Findings {
  const isValid =
    !/[\r\n]/.test(pattern) &&
    (pattern === '' ||
      (pattern.startsWith('*.') ? !pattern.includes('/') : pattern.startsWith('/') && !pattern.includes('*.')))
  const forms = 'a pattern is exact (/cart), a prefix (/shop/*) or an extension (*.do), never a mix'
  if (!isValid)
    yield finding(
      'invalid-pattern',
      place(),
      `"${pattern}" is not a valid URL pattern`,
      /^[\w-]/.test(pattern) && !pattern.includes('*.') ? `write /${pattern}` : forms,
    )
  else if (pattern.startsWith('/') && pattern.replace(/\/\*$/, '').includes('*')) {
    yield finding('suspicious-pattern', place(), `the "*" in "${pattern}" matches only a literal star`, forms)
  }
}
