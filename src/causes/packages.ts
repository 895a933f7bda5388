import { builderOf, howToReplace, howToSupply } from '../checks/builder.js'
import { apiHint } from '../compiler/findings.js'
import { mergeBy, standingFor } from '../support/finding.js'
import { some } from '../support/text.js'
import { importsIn } from '../webapp/java-source.js'
import { type BuildFinding, type FailedBuild, filesNeed } from './failed-build.js'
import { isJdkInternal, jdkRemovalNamed, USE_PUBLIC_CLASS } from './jdk-classes.js'
import { MissingPackages } from './missing-packages.js'

/** As much of a package's name as one library usually has to itself. */
const LIBRARY = /^(org\.apache\.commons|org\.(apache|eclipse)|(com|net|io|[a-z]{2})\.\w+|\w+)(\.[a-z]\w*)?/

const libraryOf = (name: string): string =>
  jdkRemovalNamed(name)?.classes.source ?? (isJdkInternal(name) ? name : (LIBRARY.exec(name)?.[0] ?? name))

/** Makes one finding for each library that is missing, with the errors that follow from its missing. */
export function byMissingPackage(findings: BuildFinding[], build: FailedBuild): BuildFinding[] {
  const missing = new MissingPackages(build, findings)
  const causes = new Map(findings.map((found) => [found, missing.causeOf(found)]))
  const libraries = new Set([...causes.values()].flatMap((name) => (name ? [libraryOf(name)] : [])))
  const keyOf = (found: BuildFinding): string | undefined => {
    const declared =
      found.id === 'missing-class' && found.severity === 'error'
        ? /\b[a-z]\w*(\.\w+)+/.exec(found.message)?.[0]
        : undefined
    const library = libraryOf(causes.get(found) ?? declared ?? '')
    return libraries.has(library) ? library : undefined
  }
  return mergeBy(findings, keyOf, (effects) => {
    const compiled = effects.filter((found) => causes.get(found))
    const first = compiled.find((found) => missing.namedBy(found)) ?? compiled[0] ?? effects[0]
    const names = [...new Set(compiled.flatMap((found) => causes.get(found) ?? []))].sort()
    const users = compiled.filter((found) => missing.needs(found, names))
    const files = Math.max(1, new Set(users.map(({ page, file }) => page ?? file)).size)
    const cause = { ...first, page: undefined, ...describe(first, names, files, build) }
    return effects.length > 1 ? standingFor(cause, effects) : cause
  })
}

function describe(
  { id }: BuildFinding,
  names: string[],
  files: number,
  { subject }: FailedBuild,
): Pick<BuildFinding, 'message' | 'hint'> {
  const builder = builderOf(subject.settings)
  const needing = (needed: string[]): string => `${filesNeed(files)} ${needed.length > 1 ? 'them' : 'it'}`
  const removal = jdkRemovalNamed(names[0] ?? '')
  if (removal) {
    const classes = names.filter((name) => /\.[A-Z]/.test(name))
    const removed = classes.length > 0 ? classes : names
    const message = `${some(removed)} left the JDK in Java ${removal.java}, and ${needing(removed)}`
    return { message, hint: howToReplace(removal, builder) }
  }
  const packages = names.length > 1 ? `the packages ${some(names)} are` : `the package ${names[0]} is`
  const level = subject.settings.get('compile.release')
  // With --release, javac hides even the packages that the JDK still offers to every program.
  if (level !== undefined && id === 'java-error' && /^(sun\.(misc|reflect)|com\.sun\.nio\.file)$/.test(names.join())) {
    const message = `${packages} internal to the JDK, so compile.release=${level} hides it, and ${needing(names)}`
    const hint = `${USE_PUBLIC_CLASS}; or remove compile.release, and set java.home to a JDK no newer than the server's Java`
    return { message, hint }
  }
  if (names.every(isJdkInternal))
    return { message: `${packages} internal to the JDK, and ${needing(names)}`, hint: USE_PUBLIC_CLASS }
  const orTool = builder === 'tcd' ? '; for a Maven or Gradle project, set build.tool' : ''
  const hint = apiHint(names.join(' '), subject.tomcat) ?? howToSupply('its jar', builder) + orTool
  return { message: `${packages} missing, and ${needing(names)}`, hint }
}

const UNKNOWN_CLASS = /^cannot find symbol, symbol: class ([\w$]+)|^package ([A-Z][\w$]*)[\w.]* does not exist/
const UNKNOWN_QUALIFIER = /^cannot find symbol, symbol: variable ([A-Z][\w$]*[a-z][\w$]*)$/

/** Makes one finding for each class that is missing from a package that exists, as when a library has several jars. */
export function byMissingClass(findings: BuildFinding[], build: FailedBuild): BuildFinding[] {
  const nameOf = ({ id, message, file }: BuildFinding): string | undefined => {
    const simple =
      id === 'java-error' && (UNKNOWN_CLASS.exec(message) ?? UNKNOWN_QUALIFIER.exec(message))?.slice(1).join('')
    if (!simple) return undefined
    const imported = importsIn(build.text(file)).flatMap(({ name, isStatic }) => (isStatic ? [] : name))
    return imported.find((name) => name.endsWith(`.${simple}`)) ?? simple
  }
  return mergeBy(findings, nameOf, (effects, name) => {
    if (effects.length === 1) return effects[0]
    const files = new Set(effects.map(({ file }) => file)).size
    const message = `cannot find the class ${name}, which ${filesNeed(files)}`
    const hint = hintFor(name, build)
    return standingFor({ ...effects[0], message, hint }, effects)
  })
}

function hintFor(name: string, { subject }: FailedBuild): string {
  if (isJdkInternal(name)) return USE_PUBLIC_CLASS
  return name.includes('.')
    ? `add its source, or ${howToSupply('its jar', builderOf(subject.settings))}`
    : 'import it, or add its source'
}
