import type { Reference } from '../formats/class-file.js'
import { dotted, nameOfMember, parameterTypesOf, slashed } from '../formats/java-names.js'
import { type Line, LINES } from '../toolchain/lines.js'
import { ALL_LINES, apiSupertypes, isApiClass, isInApi, neutral } from '../webapp/api.js'
import type { ClassPath } from './class-path.js'
import { replacementOf } from './replacements.js'

export interface MissingApi {
  /** The name as a Java source would write it. */
  name: string
  advice: string
}

const MARKERS = /^java\/(lang\/(Object|Cloneable)|io\/Serializable|util\/EventListener)$/
/** The methods of Object, and those of the JDK's streams that only some lines override. */
const OF_JDK =
  /^(toString|hashCode|equals|getClass|clone|finalize|notify|notifyAll|wait|close|readAllBytes|readNBytes)\(/
const PRIMITIVES = { Z: 'boolean', B: 'byte', C: 'char', S: 'short', I: 'int', J: 'long', F: 'float', D: 'double' }

/** Resolves references as the JVM would, against the server's API and the application's classes. */
export class ApiLinker {
  readonly #line: Line

  constructor(private readonly classPath: ClassPath) {
    this.#line = classPath.line
  }

  missingApiOf({ owner, member }: Reference): MissingApi | undefined {
    if (isApiClass(owner) && !this.#isOnServer(owner)) return this.#missingClass(owner)
    return member === undefined ? undefined : this.#missingMember(owner, member)
  }

  /** Recognises a method that overrides one that only other lines have, so that nothing calls it on the server. */
  isLeftOver(className: string, method: string): boolean {
    const { inherited } = this.#hierarchyOf(className)
    const lines = ALL_LINES.filter((line) => inherited.some((type) => isInApi(line, `${type}.${method}`)))
    return lines.length > 0 && !lines.includes(this.#line)
  }

  #isOfServerApi(name: string): boolean {
    return name.startsWith(LINES[this.#line].api) || this.classPath.isConverted
  }

  #isOnServer(name: string): boolean {
    return this.#isOfServerApi(name) && isInApi(this.#line, name)
  }

  #missingClass(name: string): MissingApi | undefined {
    if (this.classPath.isPacked(dotted(name))) return undefined
    if (!this.#isOfServerApi(name)) return { name: dotted(name), advice: `use the class of ${LINES[this.#line].api}.*` }
    return this.#withAdvice(dotted(name), simple(name), (line) => isInApi(line, name))
  }

  #missingMember(owner: string, member: string): MissingApi | undefined {
    const { own, inherited, foreign } = this.#hierarchyOf(owner)
    const declarerOn = (line: Line): string | undefined => inherited.find((type) => isInApi(line, `${type}.${member}`))
    if (inherited.length === 0 || declarerOn(this.#line) || OF_JDK.test(member)) return undefined
    if (own.some((type) => this.classPath.membersOf(dotted(type))?.includes(member) ?? true)) return undefined
    const declarer = ALL_LINES.map(declarerOn).find(Boolean)
    // What no line has may well come from a class that cannot be looked into.
    const isClosed = own.length === 0 && foreign.every((type) => MARKERS.test(type))
    if (declarer ? foreign.some((type) => !type.startsWith('java/')) : !isClosed) return undefined
    const [type, name] = [simple(declarer ?? owner), nameOfMember(member)]
    const shown = `${name === '<init>' ? `new ${type}` : `${type}.${name}`}${signatureOf(member)}`
    return this.#withAdvice(shown, `${type}.${name}`, (line) => declarerOn(line) !== undefined)
  }

  #withAdvice(name: string, key: string, isOn: (line: Line) => boolean): MissingApi {
    const later = ALL_LINES.slice(ALL_LINES.indexOf(this.#line) + 1).find(isOn)
    const rebuild = `build against the API of Tomcat ${this.#line} (Servlet ${LINES[this.#line].servlet})`
    const advice = later ? `deploy to Tomcat ${later}, which has it, or ${rebuild}` : (replacementOf(key) ?? rebuild)
    return { name, advice }
  }

  /** Gives a class and its supertypes: the application's, the API's (by neutral names) and all others. */
  #hierarchyOf(name: string): Record<'own' | 'inherited' | 'foreign', string[]> {
    const [own, inherited, foreign] = [[], [], []] as [string[], string[], string[]]
    const all = new Set([name])
    for (const type of all) {
      const isApi = type.startsWith('~') || (isApiClass(type) && this.#isOfServerApi(type))
      const supertypes = isApi
        ? apiSupertypes(this.#line, type)
        : this.classPath.get(dotted(type))?.supertypes?.map(slashed)
      if (isApi) inherited.push(neutral(type))
      else (supertypes ? own : foreign).push(type)
      for (const supertype of supertypes ?? []) all.add(supertype)
    }
    return { own, inherited: isApiClass(name) && !this.#isOnServer(name) ? [] : inherited, foreign }
  }
}

const simple = (name: string): string => name.slice(name.lastIndexOf('/') + 1)

function signatureOf(member: string): string {
  const inJava = (descriptor: string): string => {
    const type = descriptor.replace(/^\[*/, '')
    const name = type.length > 1 ? simple(type.slice(1, -1)) : PRIMITIVES[type as keyof typeof PRIMITIVES]
    return name + '[]'.repeat(descriptor.length - type.length)
  }
  return member.includes('(') ? `(${parameterTypesOf(member).map(inJava).join(', ')})` : ''
}
