import { child, select, textOf, type XmlFile } from '../formats/xml.js'
import { type Finding, finding, type Findings, type Place, type Severity } from '../support/finding.js'
import { nearest } from '../support/text.js'
import { hasPlaceholder, placeOf } from '../webapp/descriptor.js'
import type { ClassPath } from './class-path.js'
import { type Declaration, type Declarations, type Initializer, namedLike } from './declarations.js'
import { wrongApi } from './other-api.js'

const ROLES = {
  servlet: /\.servlet\.Servlet$/,
  filter: /\.servlet\.Filter$/,
  listener: /\.servlet\.(http\.)?\w+Listener$/,
  initializer: /\.servlet\.ServletContainerInitializer$/,
}
const TLD_CLASSES = ['tag/tag-class', 'tag/tagclass', 'tag/tei-class', 'tag/teiclass', 'function/function-class']
const PROVIDE = 'if the server provides it, add its jar to classpath or its package to provided'

/** The classes that descriptors and annotations name must be there, and be what they are declared as. */
export function* checkDeclaredClasses({ declared, mappings }: Declarations, classPath: ClassPath): Findings {
  for (const declaration of declared) {
    const { kind, className } = declaration
    const same = kind === 'listener' ? [declaration] : declared.filter(namedLike(declaration))
    if (className === undefined || winnerOf(same) !== declaration) continue
    const elements = same.flatMap(({ element }) => element ?? [])
    // A servlet is loaded only when it is asked for.
    const isLoaded =
      kind !== 'servlet' ||
      mappings.some(namedLike(declaration)) ||
      elements.some((element) => child(element, 'load-on-startup'))
    const isEnabled = kind !== 'servlet' || !elements.some((element) => textOf(element, 'enabled') === 'false')
    const severity = isLoaded && isEnabled ? 'error' : 'warning'
    yield* checkClass(className, declaration.place, severity, classPath, kind)
  }
}

/** web.xml wins over annotations and jars, and its last declaration over earlier ones. */
function winnerOf(same: Declaration[]): Declaration | undefined {
  const withClass = same.filter(({ className, element }) => className !== undefined || child(element, 'jsp-file'))
  return (
    withClass.findLast(({ jar, element }) => jar === '' && element) ??
    withClass.find(({ jar }) => jar === '') ??
    withClass[0]
  )
}

/** A TLD's listeners are loaded at the start; its tags only by a page that uses them. */
export function* checkTldClasses({ root, file }: XmlFile, classPath: ClassPath): Findings {
  for (const listener of select(root, 'listener/listener-class'))
    yield* checkClass(listener.text, () => placeOf(listener), 'error', classPath)
  if (file.includes('!/')) return
  for (const type of TLD_CLASSES.flatMap((path) => select(root, path))) {
    if (!/^(java|javax|jakarta|org\.apache\.(catalina|tomcat|jasper))\./.test(type.text))
      yield* checkClass(type.text, () => placeOf(type), 'warning', classPath)
  }
}

export function* checkInitializers(initializers: Initializer[], classPath: ClassPath): Findings {
  for (const { name, place } of initializers) yield* checkClass(name, () => place, 'error', classPath, 'initializer')
}

function* checkClass(
  name: string,
  place: () => Place,
  severity: Severity,
  classPath: ClassPath,
  role?: keyof typeof ROLES,
): Findings {
  if (hasPlaceholder(name)) return
  const missing = (message: string, advice: string): Finding =>
    finding('missing-class', place(), message, `${advice} ${PROVIDE}`, severity)
  if (!classPath.has(name)) {
    const similar = classPath.names().filter((other) => Math.abs(other.length - name.length) < 4)
    const meant = nearest(name, similar)
    const advice = meant ? `did you mean ${meant}? Or,` : 'add its source or jar; or,'
    return yield missing(`the class ${name} is not in the application`, advice)
  }
  if (classPath.isOfOtherApi(name)) return yield wrongApi(place(), name, classPath.line, severity)
  const { names, isComplete, missing: absent } = classPath.ancestry(name)
  if (absent) yield missing(`${name} needs the class ${absent}, which is not in the application`, 'add its jar; or,')
  else if (role && isComplete && !names.some((each) => ROLES[role].test(each))) {
    yield finding(
      'wrong-class-type',
      place(),
      `${name} is not ${role === 'initializer' ? 'an' : 'a'} ${role}`,
      `name a class that implements the ${role}'s interface`,
      role === 'listener' ? 'warning' : severity,
    )
  }
}
