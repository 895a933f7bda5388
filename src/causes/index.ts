import path from 'node:path'
import { pageFinding } from '../compiler/findings.js'
import type { CompilerInput } from '../compiler/job.js'
import type { Failures } from '../compiler/page-failures.js'
import type { Problem } from '../compiler/units.js'
import { packageOf, simpleName } from '../formats/java-names.js'
import { type Finding, isError } from '../support/finding.js'
import { wordsIn } from '../support/text.js'
import type { Application } from '../webapp/application.js'
import { byEncoding } from './encoding.js'
import { type BuildFinding, FailedBuild } from './failed-build.js'
import { byDamagedJar, byJarThatJavacRefuses } from './jars.js'
import { byOtherApi } from './other-api.js'
import { byMissingClass, byMissingPackage } from './packages.js'
import { byFirstSyntaxError, bySharedFile, isUnreadableTld, withPagesOfUnreadableTlds } from './shared-files.js'

/** A step merges the findings that it explains, so the more basic causes come first. */
const STEPS = [
  byJarThatJavacRefuses,
  byEncoding,
  byMissingPackage,
  byOtherApi,
  byDamagedJar,
  byMissingClass,
  bySharedFile,
  byFirstSyntaxError,
  withPagesOfUnreadableTlds,
]

/** Gives the findings of the checks and the compilers, with one for each cause. */
export function causesOf(
  subject: Omit<CompilerInput, 'jdk'>,
  checked: Finding[],
  { sources, pages }: Failures = { sources: [], pages: new Map() },
): Finding[] {
  const nameOf = (served: string): string => subject.application.resources.get(served)?.file ?? served.slice(1)
  const own = sources.some(isError) ? ownProblemsOfPages(subject.application) : (all: Problem[]): Problem[] => all
  // Jasper does not start without all its TLDs, so nothing can be said of the pages.
  const ofPages = (checked.some(isUnreadableTld) ? [] : [...pages]).flatMap(([page, { problems }]) =>
    own(problems).map((problem): BuildFinding => ({ ...pageFinding(problem, subject), page: nameOf(page) })),
  )
  const all = [...checked, ...sources, ...ofPages]
  if (!all.some(isError)) return all
  const build = new FailedBuild(
    subject,
    new Map([...pages].map(([page, { reads }]) => [nameOf(page), [...reads].map(nameOf)])),
  )
  return STEPS.reduce((findings: BuildFinding[], step) => step(findings, build), all).map((found) => ({
    ...found,
    page: undefined,
  }))
}

const UNRESOLVED = /([\p{L}\p{N}_$.]+) (?:cannot be resolved|resolves to a package)/u
/** A missing class never leads to these errors. */
const OWN_FAULT = /^(Syntax error|Type mismatch|Duplicate |String literal)/

/**
 * When javac fails there are no classes, so a page that needs one fails too, in many ways. Gives a filter that keeps
 * only the problems which a page would have anyway.
 */
function ownProblemsOfPages({ classes, tree }: Application): (problems: Problem[]) => Problem[] {
  const written = classes.filter(({ file }) => file.name.endsWith('.java')).map(({ name }) => name)
  // A source may be too broken to show which class it declares.
  const fileNames = tree.sources.map(({ name }) => path.posix.basename(name, '.java'))
  const names = new Set([...written.map(simpleName), ...fileNames])
  const packages = [...new Set(written.map(packageOf))]

  const needsSource = ({ message, cause }: Problem): boolean => {
    const unresolved = UNRESOLVED.exec(message)?.[1]
    const isOwnPackage = (name: string): boolean =>
      `${name}.`.startsWith(`${unresolved}.`) || name === packageOf(unresolved ?? '')
    // The message may start with the page's own path, which says nothing of classes.
    const words = wordsIn(`${message.replace(/\S+ \(line: /g, '')} ${cause}`)
    return [...words].some((word) => names.has(simpleName(word))) || packages.filter(Boolean).some(isOwnPackage)
  }
  return (problems) =>
    problems.some(needsSource)
      ? problems.filter((problem) => OWN_FAULT.test(problem.message) && !needsSource(problem))
      : problems
}
