import { dotted, packageOf, slashed } from '../formats/java-names.js'
import { type Api, type Line, LINES, otherApiOf } from '../toolchain/lines.js'
import type { Application } from '../webapp/application.js'
import { type JavaClass, membersOf } from '../webapp/java-class.js'
import { findClass, type Library } from '../webapp/library.js'
import { converterOf } from '../webapp/servlet-api.js'
import type { Builder } from './builder.js'
import { type TomcatClass, tomcatClasses } from './tomcat-data.js'

/** The server that an application is checked for, and how the application is built. */
export interface CheckOptions {
  line: Line
  /** The highest Java level that classes may need, where it is known. */
  java?: number
  /** This is true when `java` is that of the JDK at hand, since compile.release is not set. */
  isJavaOfJdk?: boolean
  builder: Builder
  provided: Library[]
  providedPackages: string[]
  /** This is true when no compiler will say what a source lacks. */
  readsSources?: boolean
  /** This is true for a javax application that is checked as convert=jakarta will leave it. */
  awaitsConversion?: boolean
}

const PLATFORM =
  /^(java|javax|jakarta|jdk|sun|com\.sun|org\.w3c|org\.xml|org\.ietf|org\.apache\.(catalina|tomcat|jasper|juli|coyote|naming|el))\./

/** The classes that the application can load on the server. */
export class ClassPath {
  readonly line: Line
  readonly tomcat: Map<string, TomcatClass>
  readonly otherApi: Api
  /** The server converts the other API's classes as it loads them, though it does not see their annotations. */
  readonly isConverted: boolean
  /** This is true where Tomcat's own javax classes, or their jakarta twins, serve code that names them. */
  readonly takesJavax: boolean
  readonly #own: Map<string, JavaClass>
  /** These are in the class loader's order. */
  readonly #libraries: Library[]

  constructor(
    application: Pick<Application, 'classes' | 'libraries' | 'contextXml'>,
    private readonly options: CheckOptions,
  ) {
    this.line = options.line
    this.tomcat = tomcatClasses(options.line)
    this.otherApi = otherApiOf(options.line)
    this.isConverted = Boolean(options.awaitsConversion) || converterOf(application, options.line) !== undefined
    this.takesJavax = this.isConverted || LINES[options.line].api === 'javax'
    this.#own = new Map(application.classes.map((type) => [type.name, type]))
    this.#libraries = [...application.libraries, ...options.provided]
  }

  get(name: string): JavaClass | undefined {
    return this.#own.get(name) ?? findClass(this.#libraries, name)?.type
  }

  /** Gives undefined for a class of the application's own. */
  libraryOf(name: string): Library | undefined {
    return this.#own.has(name) ? undefined : findClass(this.#libraries, name)?.library
  }

  /** Gives undefined for a class that is known only by its source. */
  membersOf(name: string): string[] | undefined {
    const library = this.libraryOf(name)
    const read = (classFile?: Buffer): string[] | undefined => classFile && membersOf(classFile)
    return library
      ? library.cached(`members of ${name}`, () => read(library.classFiles.read(`${slashed(name)}.class`)))
      : read(this.#own.get(name)?.classFile)
  }

  isPacked(name: string): boolean {
    return this.get(name) !== undefined && !this.options.provided.includes(this.libraryOf(name) as Library)
  }

  /** A name may end in `.*`, as an import does. */
  has(name: string): boolean {
    const isProvided = (prefix: string): boolean => `${name}.`.startsWith(`${prefix.replace(/\.?\*?$/, '')}.`)
    const isLoadable = name.endsWith('.*')
      ? this.#libraries.some((library) => library.packages().has(packageOf(name)))
      : this.get(name) !== undefined
    return isLoadable || this.tomcat.has(name) || this.options.providedPackages.some(isProvided)
  }

  names(): string[] {
    const inLibraries = this.#libraries.flatMap((library) => library.classFiles.names())
    return [
      ...this.#own.keys(),
      ...inLibraries.map((name) => dotted(name.slice(0, -'.class'.length))),
      ...this.tomcat.keys(),
    ]
  }

  /** Gives the class and all its supertypes; `isComplete` is false where some cannot be looked into. */
  ancestry(name: string): { names: string[]; isComplete: boolean; missing?: string } {
    const names = new Set([name])
    let isComplete = true
    for (const each of names) {
      const supertypes = (this.get(each) ?? this.tomcat.get(each))?.supertypes
      if (!supertypes && !each.startsWith('java.')) isComplete = false
      for (const supertype of supertypes ?? []) names.add(supertype)
    }
    return {
      names: [...names],
      isComplete,
      missing: [...names].find((each) => !this.has(each) && !PLATFORM.test(each)),
    }
  }

  isOfOtherApi(name: string): boolean {
    if (this.isConverted) return false
    const { names } = this.ancestry(name)
    const type = this.get(name)
    const isGuessed = type !== undefined && type.supertypes === undefined
    if (isGuessed) return type.apis.join() === this.otherApi
    return names.some((each) => ['servlet', 'websocket'].some((api) => each.startsWith(`${this.otherApi}.${api}.`)))
  }
}
