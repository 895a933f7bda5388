import { child, type Element, select, textOf } from '../formats/xml.js'
import { finding, type Findings } from '../support/finding.js'
import { placeOf } from '../webapp/descriptor.js'
import { comesBefore } from '../webapp/ordering.js'
import { type Declarations, namedLike } from './declarations.js'

const SETTLE_CONFLICT = 'remove one of the jars, or declare it in web.xml, which wins'

export function* checkFragments({ declared, roots }: Declarations): Findings {
  const named = declared.filter(({ kind, className }) => kind !== 'listener' && className)
  for (const declaration of named) {
    const same = named.filter(namedLike(declaration))
    const earlier = same.slice(0, same.indexOf(declaration))
    const other = earlier.find(({ jar, className }) => jar !== declaration.jar && className !== declaration.className)
    if (!other || same.some(({ jar }) => jar === '')) continue
    const message = `${other.jar} and ${declaration.jar} declare the ${declaration.kind} "${declaration.name}" with different classes`
    yield finding('fragment-conflict', declaration.place(), message, SETTLE_CONFLICT)
  }
  yield* parameterConflicts(roots)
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

function* orderingCircles(roots: Element[]): Findings {
  const fragments = roots.map((root) => ({ name: textOf(root, 'name'), root }))
  for (const fragment of fragments) {
    const later = new Set(fragments.filter((other) => comesBefore(fragment, other)))
    for (const from of later) for (const next of fragments) if (comesBefore(from, next)) later.add(next)
    if (!later.has(fragment)) continue
    const place = placeOf(child(fragment.root, 'ordering') ?? fragment.root)
    const message = `the fragment "${fragment.name}" is ordered both before and after another`
    return yield finding('fragment-conflict', place, message, 'settle the order with <absolute-ordering> in web.xml')
  }
}

/** Two fragments may not give one thing different values, unless web.xml settles it. */
function* parameterConflicts(roots: Element[]): Findings {
  const settings = [
    ['context-param', 'param-name', 'param-value'],
    ['mime-mapping', 'extension', 'mime-type'],
    ['error-page', 'error-code', 'location'],
    ['session-config', '', 'session-timeout'],
  ]
  for (const [kind = '', key = '', value = ''] of settings) {
    const first = new Map<string | undefined, Element>()
    for (const element of select(roots, kind).filter((each) => child(each, value) && (!key || child(each, key)))) {
      const earlier = first.get(textOf(element, key)) ?? element
      first.set(textOf(element, key), earlier)
      if (
        earlier.document === element.document ||
        earlier.document.root.name === 'web-app' ||
        textOf(earlier, value) === textOf(element, value)
      )
        continue
      yield finding(
        'fragment-conflict',
        placeOf(element),
        `${earlier.document.file} has another <${value}> for this <${kind}>`,
        SETTLE_CONFLICT,
      )
    }
  }
}
