import { packageOf, simpleName } from '../formats/java-names.js'
import { wordsIn } from '../support/text.js'
import { importsIn, subclassesIn } from '../webapp/java-source.js'
import { type BuildFinding, FailedBuild, isCompilerError } from './failed-build.js'
import { isJdkInternal, jdkRemovalNamed, removedClassIn } from './jdk-classes.js'

const NAMES_PACKAGE = /^package ([a-z][\w.]*) does not exist/
const NAMES_CLASS =
  /class file for ([\w.$]+) not found|^The type ([\w.$]+) cannot be resolved\. It is indirectly|imported\. ([\w.]+) resolves to a package|^([a-z]\w*\.[\w.]+) cannot be resolved to a type/
const UNRESOLVED =
  /^cannot find symbol, symbol: (?:class|variable) ([A-Z][\w$]*)|^package ([A-Z][\w$]*)[\w.]* does not exist|^([A-Z][\w$]*)[\w.]* cannot be resolved/
const LACKS_MEMBER =
  /^cannot find symbol, symbol: (method|variable)|does not override|^incompatible types|cannot be applied|^no suitable|^static import only/
const ANONYMOUS_CLASS = /\bnew\s+([\w.$]+)\s*(?:<[^(]*>)?\s*\([^;{]*\)\s*\{/g
const OF_PLATFORM = /^(java|javax|jakarta|org\.(w3c|xml|apache\.(catalina|tomcat|jasper)))\./

/** Knows which packages are missing, and which errors each of them explains. */
export class MissingPackages {
  readonly #missing = new Set<string>()
  /** The application's classes that extend something missing, each with the package that it lacks. */
  readonly #subclassesOfMissing = new Map<string, string>()

  constructor(
    private readonly build: FailedBuild,
    findings: BuildFinding[],
  ) {
    for (const name of findings.flatMap((found) => this.namedBy(found) ?? [])) this.#missing.add(name)
    if (this.#missing.size > 0) this.#findSubclasses()
  }

  /** Gives the missing package that the compiler's own words name. */
  namedBy(found: BuildFinding): string | undefined {
    const { message, page, file } = found
    if (!isCompilerError(found)) return undefined
    const start = /^The import ([\w.]+) cannot be resolved/.exec(message)?.[1]
    const type =
      NAMES_CLASS.exec(message)?.slice(1).join('') ??
      (start && this.build.importsOf(page ?? file).find((name) => `${name}.`.startsWith(`${start}.`)))
    const name = NAMES_PACKAGE.exec(message)?.[1] ?? (type && packageIn(type))
    return name && !this.#exists(name) ? name : undefined
  }

  causeOf(found: BuildFinding): string | undefined {
    const { id, message, file, page } = found
    if (!isCompilerError(found)) return undefined
    const removed = removedClassIn(found, this.build)
    // Where a library supplies a package that left as a whole, an unknown class of it is a typing mistake.
    const isSupplied = (name: string): boolean => jdkRemovalNamed(name) !== undefined && this.#isInLibrary(name)
    if (removed && !isSupplied(packageIn(removed))) return removed
    const type = UNRESOLVED.exec(message)?.slice(1).join('')
    const cause =
      this.namedBy(found) ?? (type && this.#sourceOf(type, page ? [file, page] : [file], page !== undefined))
    if (cause || id !== 'java-error' || !LACKS_MEMBER.test(message)) return cause
    // Lombok writes members of any class.
    if (this.#missing.has('lombok')) return 'lombok'
    const text = this.build.text(file)
    const member = /symbol: \w+ ([\w$]+)/.exec(message)?.[1] ?? '*'
    const imported = importsIn(text)
      .filter(({ isStatic }) => isStatic)
      .filter(({ name }) => name.endsWith(`.${member}`) || name.endsWith('*') || message.startsWith('static import'))
      .map(({ name }) => packageIn(packageOf(name)))
    const words = wordsIn(text)
    const anonymous = message.includes('does not override') ? [...text.matchAll(ANONYMOUS_CLASS)] : []
    return (
      imported.find((name) => this.#missing.has(name)) ??
      anonymous.map(([, parent = '']) => this.#packageLacking(parent, file)).find(Boolean) ??
      [...this.#subclassesOfMissing].find(([name]) => words.has(name))?.[1]
    )
  }

  /** Tells whether the file itself names one of the packages, and does not only suffer from another's need. */
  needs({ file, page }: BuildFinding, packages: string[]): boolean {
    return page !== undefined || packages.some((name) => this.build.text(file).includes(`${packageIn(name)}.`))
  }

  /** Gives the missing package that a simple name comes from. */
  #sourceOf(type: string, files: string[], inPage: boolean): string | undefined {
    const imports = files.flatMap((file) => this.build.importsOf(file))
    const named = imports.find((name) => simpleName(name) === type)
    const candidates = (named ? [named] : imports.filter((name) => name.endsWith('*'))).map(packageIn)
    // In a page, the import of a whole package that is not there is no error.
    return candidates.find(
      (name) =>
        this.#missing.has(name) ||
        (inPage && !named && !OF_PLATFORM.test(name) && !isJdkInternal(name) && !this.#exists(name)),
    )
  }

  #packageLacking(type: string, source: string): string | undefined {
    return [packageIn(type)].find((name) => this.#missing.has(name)) ?? this.#sourceOf(type, [source], false)
  }

  #exists(name: string): boolean {
    const { classes } = this.build.subject.application
    return /^java\./.test(name) || classes.some((type) => packageOf(type.name) === name) || this.#isInLibrary(name)
  }

  #isInLibrary(name: string): boolean {
    const { application, provided } = this.build.subject
    return [...application.libraries, ...provided].some((library) => !library.damage && library.packages().has(name))
  }

  #findSubclasses(): void {
    const subclasses = this.build.subject.application.tree.sources.flatMap(({ name: file }) =>
      subclassesIn(this.build.text(file)).map((type) => ({ ...type, file })),
    )
    for (let known = -1; known < this.#subclassesOfMissing.size;) {
      known = this.#subclassesOfMissing.size
      for (const { file, name, parents } of subclasses.filter(
        (subclass) => !this.#subclassesOfMissing.has(subclass.name),
      )) {
        const cause = parents
          .map((parent) => this.#subclassesOfMissing.get(parent) ?? this.#packageLacking(parent, file))
          .find(Boolean)
        if (cause) this.#subclassesOfMissing.set(name, cause)
      }
    }
  }
}

/** Gives the package in the name of a class, a nested class or a wildcard. */
const packageIn = (name: string): string => name.replace(/\.[A-Z*].*/, '')
