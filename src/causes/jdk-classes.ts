import { slashed } from '../formats/java-names.js'
import { type JdkRemoval, jdkRemovalOf } from '../webapp/removed-from-jdk.js'
import type { BuildFinding, FailedBuild } from './failed-build.js'

/** CORBA's packages start with a capital, as other names of classes do. */
const QUALIFIED = /\b(?:org\.omg\.\w+\.|javax\.rmi\.CORBA\.|(?:[a-z]\w*\.)+)(?:[A-Z]\w*|\*)/g
const NOT_FOUND =
  /^package ([\w.]+) does not exist|^cannot find symbol, symbol: (?:class|variable) (\w+)|([\w.]+) (?:cannot be resolved|resolves to a package)|class file for ([\w.]+)|(?:NoClassDefFoundError|ClassNotFoundException): ([\w./]+)/

const JDK_INTERNAL =
  /^(sun|jdk\.internal|com\.sun\.((\w+\.)*internal|rowset|crypto\.provider|imageio|java\.swing|nio\.file))(\.|$)/

export const USE_PUBLIC_CLASS = 'use a public class of the JDK or of a library, or remove the import if it is unused'

/** No jar supplies such a class or package. */
export const isJdkInternal = (name: string): boolean => JDK_INTERNAL.test(name)

/** Takes the dotted name of a class or of a package. */
export const jdkRemovalNamed = (name: string): JdkRemoval | undefined => jdkRemovalOf(`${slashed(name)}/`)

/** Gives the class that left the JDK, if that is what a compiler's error is about. */
export function removedClassIn(
  { message, file, page, source = '' }: BuildFinding,
  build: FailedBuild,
): string | undefined {
  const unknown = NOT_FOUND.exec(message)?.slice(1).join('').replaceAll('/', '.')
  if (!unknown) return undefined
  const texts = [file, ...(page ? build.partsOf(page) : [])].map((name) => build.text(name))
  const named = [source, ...texts].flatMap((text) => text.match(QUALIFIED) ?? [])

  // A compiler names only the part of a name that it could not find; the line has the whole.
  if (/^[a-z]/.test(unknown)) {
    const whole = named.find((name) => name.startsWith(`${unknown}.`)) ?? unknown
    return jdkRemovalNamed(whole) && whole.replace(/\.\*$/, '')
  }
  const simple = unknown.replace(/\..*/, '')
  const exact = named.find((name) => name.endsWith(`.${simple}`))
  if (exact) return jdkRemovalNamed(exact) && exact
  const candidates = named.filter((name) => name.endsWith('*')).map((name) => name.replace('*', simple))
  const candidate = candidates.find(jdkRemovalNamed)
  // Any unknown name would fit a package that left as a whole, so then only the package is certain.
  const wholePackage = candidate?.replace(/\.\w+$/, '')
  return wholePackage && jdkRemovalNamed(wholePackage) ? wholePackage : candidate
}
