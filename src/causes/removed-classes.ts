import { slashed } from '../formats/java-names.js'
import { type Departure, departureOf } from '../webapp/removed-from-jdk.js'
import type { Effect, Scene } from './failed-build.js'

/** CORBA's packages start with a capital, as other names of classes do. */
const QUALIFIED = /\b(?:org\.omg\.\w+\.|javax\.rmi\.CORBA\.|(?:[a-z]\w*\.)+)(?:[A-Z]\w*|\*)/g
const NOT_FOUND =
  /^package ([\w.]+) does not exist|^cannot find symbol, symbol: (?:class|variable) (\w+)|([\w.]+) (?:cannot be resolved|resolves to a package)|class file for ([\w.]+)|(?:NoClassDefFoundError|ClassNotFoundException): ([\w./]+)/

/** Takes the dotted name of a class or of a package. */
export const departureNamed = (name: string): Departure | undefined => departureOf(`${slashed(name)}/`)

/** The class that left the JDK, if that is what a compiler's error is about. */
export function removedClassIn({ id, message, file, page, source = '' }: Effect, scene: Scene): string | undefined {
  const unknown = NOT_FOUND.exec(message)?.slice(1).join('').replaceAll('/', '.')
  if (!unknown || (id !== 'java-error' && id !== 'page-error')) return undefined
  const qualifiedIn = (text: string): string[] => text.match(QUALIFIED) ?? []
  const texts = [file, ...(page ? scene.partsOf(page) : [])].map((name) => scene.text(name))

  // A compiler names only the part of a name that it could not find; the line has the whole.
  if (/^[a-z]/.test(unknown)) {
    const isCompletion = (name: string): boolean => name.startsWith(`${unknown}.`)
    const whole = [source, ...texts].flatMap(qualifiedIn).find(isCompletion) ?? unknown
    return departureNamed(whole) && whole.replace(/\.\*$/, '')
  }
  const simple = unknown.replace(/\..*/, '')
  const named = [source, ...texts].flatMap(qualifiedIn)
  const exact = named.find((name) => name.endsWith(`.${simple}`))
  if (exact) return departureNamed(exact) && exact
  const candidates = named.filter((name) => name.endsWith('*')).map((name) => name.replace('*', simple))
  const candidate = candidates.find(departureNamed)
  // Any unknown name would fit a package that left as a whole, so then only the package is certain.
  const wholePackage = candidate?.replace(/\.\w+$/, '')
  return wholePackage && departureNamed(wholePackage) ? wholePackage : candidate
}
