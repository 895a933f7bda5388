import { parameterTypesOf, slashed } from '../formats/java-names.js'
import { ALL_LINES, apiMethods, isApiClass, isInApi } from './api.js'
import { type OwnClass, textOfResource } from './application.js'
import { codeOf } from './java-source.js'
import type { Link, Links } from './links.js'

const QUALIFIED = /\b((?:[a-z]\w*\.){2,})([A-Z]\w*|\*)/g
const VARIABLE = /\b([A-Z]\w*)\s+([a-z_]\w*)\s*[,;=):]/g
const CALL = /(?<![.\w])(\w+)\s*\.\s*(\w+)\s*\(/g

/** Finds, with no compiler, the classes that a source names, and its calls on variables of the API's types. */
export function sourceLinksOf({ name, file }: OwnClass): Links | undefined {
  // A source with several classes is read only once, for the class that it is named after.
  if (!`/${file.name}`.endsWith(`/${name.replace(/.*\./, '')}.java`)) return undefined
  const code = codeOf(textOfResource(file))
  const classes = classesIn(code)
  const types = new Map<string, Set<string>>()
  for (const [, type = '', variable = ''] of code.matchAll(VARIABLE))
    types.set(variable, (types.get(variable) ?? new Set<string>()).add(type))

  const calls = [...code.matchAll(CALL)].flatMap(({ 0: start, 1: variable = '', 2: method = '', index }): Link[] => {
    const [type, another] = types.get(variable) ?? []
    const owner = classes.find((each) => each.endsWith(`/${type}`))
    if (!owner || another || !isApiClass(owner)) return []
    const arity = argumentsAt(code, index + start.length)
    const [member, overload] = apiMethods(owner, method).filter((each) => parameterTypesOf(each).length === arity)
    return member && !overload ? [{ owner, member, receiver: variable }] : []
  })
  return { name, references: [...classes.map((owner) => ({ owner })), ...calls] }
}

function classesIn(code: string): string[] {
  const words = new Set(code.match(/\b[A-Z]\w*/g))
  return [...code.matchAll(QUALIFIED)].flatMap(([, prefix = '', name = '']) =>
    name === '*' ? usedOf(slashed(prefix), words) : slashed(prefix) + name,
  )
}

/** Gives what a `*` imports. Of a package outside the API no class is known, so the star stands for them. */
const usedOf = (prefix: string, words: Set<string>): string[] =>
  isApiClass(`${prefix}*`)
    ? [...words].map((word) => prefix + word).filter((name) => ALL_LINES.some((line) => isInApi(line, name)))
    : [`${prefix}*`]

/** Tells how many arguments a call has. Literals are blank by now, so only an empty pair of brackets has none. */
function argumentsAt(code: string, start: number): number {
  let [depth, commas] = [0, 0]
  for (let at = start; at < code.length && depth >= 0; at++) {
    const character = code[at] as string
    if ('([{'.includes(character)) depth++
    else if (')]}'.includes(character)) depth--
    else if (character === ',' && depth === 0) commas++
  }
  return code[start] === ')' ? 0 : commas + 1
}
