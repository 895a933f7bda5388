import { builderOf, howToReplace, howToSupply } from '../checks/builder.js'
import { apiHint } from '../compiler/findings.js'
import { packageOf } from '../formats/java-names.js'
import { mergeBy, simpleName, some, standingFor, wordsIn } from '../support/group.js'
import { count } from '../support/text.js'
import { importsIn } from '../webapp/java-source.js'
import type { Effect, Scene } from './failed-build.js'
import { departureNamed, removedClassIn } from './removed-classes.js'

const NAMES_PACKAGE = /^package ([a-z][\w.]*) does not exist/
const NAMES_CLASS =
  /class file for ([\w.$]+) not found|^The type ([\w.$]+) cannot be resolved\. It is indirectly|imported\. ([\w.]+) resolves to a package|^([a-z]\w*\.[\w.]+) cannot be resolved to a type/
const UNRESOLVED =
  /^cannot find symbol, symbol: (?:class|variable) ([A-Z][\w$]*)|^package ([A-Z][\w$]*)[\w.]* does not exist|^([A-Z][\w$]*)[\w.]* cannot be resolved/
const LACKS_MEMBER =
  /^cannot find symbol, symbol: (method|variable)|does not override|^incompatible types|cannot be applied|^no suitable|^static import only/
const ANONYMOUS_CLASS = /\bnew\s+([\w.$]+)\s*(?:<[^(]*>)?\s*\([^;{]*\)\s*\{/g
const OF_PLATFORM = /^(java|javax|jakarta|org\.(w3c|xml|apache\.(catalina|tomcat|jasper)))\./
/** As much of a package's name as one library usually has to itself. */
const LIBRARY = /^(org\.apache\.commons|org\.(apache|eclipse)|(com|net|io|[a-z]{2})\.\w+|\w+)(\.[a-z]\w*)?/

const libraryOf = (name: string): string => departureNamed(name)?.classes.source ?? LIBRARY.exec(name)?.[0] ?? name

/** One finding for each library that is missing, with the errors that follow from its absence. */
export function byMissingPackage(findings: Effect[], scene: Scene): Effect[] {
  const absence = new Absence(scene, findings)
  const causes = new Map(findings.map((found) => [found, absence.causeOf(found)]))
  const libraries = new Set([...causes.values()].flatMap((name) => (name ? [libraryOf(name)] : [])))
  const keyOf = (found: Effect): string | undefined => {
    const declared =
      found.id === 'missing-class' && found.severity === 'error'
        ? /\b[a-z]\w*(\.\w+)+/.exec(found.message)?.[0]
        : undefined
    const library = libraryOf(causes.get(found) ?? declared ?? '')
    return libraries.has(library) ? library : undefined
  }
  return mergeBy(findings, keyOf, (effects) => {
    const compiled = effects.filter((found) => causes.get(found))
    const first = compiled.find((found) => absence.namedBy(found)) ?? compiled[0] ?? effects[0]
    const names = [...new Set(compiled.flatMap((found) => causes.get(found) ?? []))].sort()
    const users = compiled.filter((found) => absence.needs(found, names))
    const files = Math.max(1, new Set(users.map(({ page, file }) => page ?? file)).size)
    const cause = { ...first, page: undefined, ...describe(names, files, scene) }
    return effects.length > 1 ? standingFor(cause, effects) : cause
  })
}

function describe(names: string[], files: number, { subject }: Scene): Pick<Effect, 'message' | 'hint'> {
  const builder = builderOf(subject.settings)
  const needing = (needed: string[]): string =>
    `${count(files, 'file')} ${files > 1 ? 'need' : 'needs'} ${needed.length > 1 ? 'them' : 'it'}`
  const departure = departureNamed(names[0] ?? '')
  if (departure) {
    const classes = names.filter((name) => /\.[A-Z]/.test(name))
    const removed = classes.length > 0 ? classes : names
    const message = `${some(removed)} left the JDK in Java ${departure.java}, and ${needing(removed)}`
    return { message, hint: howToReplace(departure, builder) }
  }
  const packages = names.length > 1 ? `the packages ${some(names)} are` : `the package ${names[0]} is`
  const orTool = builder === 'tcd' ? '; for a Maven or Gradle project, set build.tool' : ''
  const hint = apiHint(names.join(' '), subject.tomcat) ?? howToSupply('its jar', builder) + orTool
  return { message: `${packages} missing, and ${needing(names)}`, hint }
}

/** Which packages are missing, and which error each explains. */
class Absence {
  readonly #missing = new Set<string>()
  /** The application's classes that extend something missing, each with the package to blame. */
  readonly #orphans = new Map<string, string>()

  constructor(
    private readonly scene: Scene,
    findings: Effect[],
  ) {
    for (const name of findings.flatMap((found) => this.namedBy(found) ?? [])) this.#missing.add(name)
    if (this.#missing.size > 0) this.#findOrphans()
  }

  /** The missing package that the compiler's own words name. */
  namedBy({ id, message, page, file }: Effect): string | undefined {
    if (id !== 'java-error' && id !== 'page-error') return undefined
    const start = /^The import ([\w.]+) cannot be resolved/.exec(message)?.[1]
    const type =
      NAMES_CLASS.exec(message)?.slice(1).join('') ??
      (start && this.scene.importsOf(page ?? file).find((name) => `${name}.`.startsWith(`${start}.`)))
    const name = NAMES_PACKAGE.exec(message)?.[1] ?? (type && packageIn(type))
    return name && !this.#exists(name) ? name : undefined
  }

  causeOf(found: Effect): string | undefined {
    const { id, message, file, page } = found
    if (id !== 'java-error' && id !== 'page-error') return undefined
    const removed = removedClassIn(found, this.scene)
    // Where a library supplies a package that left as a whole, an unknown class of it is a slip of the pen.
    const isSupplied = (name: string): boolean => departureNamed(name) !== undefined && this.#isInLibrary(name)
    if (removed && !isSupplied(packageIn(removed))) return removed
    const type = UNRESOLVED.exec(message)?.slice(1).join('')
    const cause =
      this.namedBy(found) ?? (type && this.#sourceOf(type, page ? [file, page] : [file], page !== undefined))
    if (cause || id !== 'java-error' || !LACKS_MEMBER.test(message)) return cause
    // Lombok writes members of any class.
    if (this.#missing.has('lombok')) return 'lombok'
    const text = this.scene.text(file)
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
      [...this.#orphans].find(([name]) => words.has(name))?.[1]
    )
  }

  /** Whether the file itself names one of the packages, and does not only suffer from another's need. */
  needs({ file, page }: Effect, packages: string[]): boolean {
    return page !== undefined || packages.some((name) => this.scene.text(file).includes(`${packageIn(name)}.`))
  }

  /** The missing package that a simple name comes from. */
  #sourceOf(type: string, files: string[], inPage: boolean): string | undefined {
    const imports = files.flatMap((file) => this.scene.importsOf(file))
    const named = imports.find((name) => simpleName(name) === type)
    const candidates = (named ? [named] : imports.filter((name) => name.endsWith('*'))).map(packageIn)
    // In a page, the import of a whole package that is not there is no error.
    return candidates.find(
      (name) => this.#missing.has(name) || (inPage && !named && !OF_PLATFORM.test(name) && !this.#exists(name)),
    )
  }

  #packageLacking(type: string, source: string): string | undefined {
    return [packageIn(type)].find((name) => this.#missing.has(name)) ?? this.#sourceOf(type, [source], false)
  }

  #exists(name: string): boolean {
    const { classes } = this.scene.subject.application
    return /^java\./.test(name) || classes.some((type) => packageOf(type.name) === name) || this.#isInLibrary(name)
  }

  #isInLibrary(name: string): boolean {
    const { application, provided } = this.scene.subject
    return [...application.libraries, ...provided].some((library) => !library.damage && library.packages().has(name))
  }

  #findOrphans(): void {
    const heirs = this.scene.subject.application.tree.sources.flatMap(({ name: file }) =>
      Array.from(
        this.scene
          .text(file)
          .matchAll(/\b(?:class|interface|enum)\s+([\w$]+)[^{;]*?\b(?:extends|implements)\b([^{;]*)/g),
        ([, name = '', parents = '']) => ({
          file,
          name,
          parents:
            parents
              .replace(/<.*>/s, '')
              .match(/[\w.$]+/g)
              ?.filter((word) => word !== 'implements') ?? [],
        }),
      ),
    )
    for (let known = -1; known < this.#orphans.size;) {
      known = this.#orphans.size
      for (const { file, name, parents } of heirs.filter((heir) => !this.#orphans.has(heir.name))) {
        const cause = parents
          .map((parent) => this.#orphans.get(parent) ?? this.#packageLacking(parent, file))
          .find(Boolean)
        if (cause) this.#orphans.set(name, cause)
      }
    }
  }
}

/** The package in the name of a class, a nested class or a wildcard. */
const packageIn = (name: string): string => name.replace(/\.[A-Z*].*/, '')
