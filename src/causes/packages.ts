import { builderOf, howToReplace, howToSupply } from '../checks/builder.js'
import { apiHint } from '../compiler/findings.js'
import { mergeBy, some, standingFor } from '../support/group.js'
import { type BuildFinding, type FailedBuild, filesNeed } from './failed-build.js'
import { isJdkInternal, jdkRemovalNamed, USE_PUBLIC_CLASS } from './jdk-classes.js'
import { MissingPackages } from './missing-packages.js'

/** As much of a package's name as one library usually has to itself. */
const LIBRARY = /^(org\.apache\.commons|org\.(apache|eclipse)|(com|net|io|[a-z]{2})\.\w+|\w+)(\.[a-z]\w*)?/

const libraryOf = (name: string): string =>
  jdkRemovalNamed(name)?.classes.source ?? (isJdkInternal(name) ? name : (LIBRARY.exec(name)?.[0] ?? name))

/** One finding for each library that is missing, with the errors that follow from its missing. */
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
