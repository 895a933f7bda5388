import { pageFinding } from '../compiler/findings.js'
import type { CompilerInput } from '../compiler/job.js'
import type { Failures } from '../compiler/page-failures.js'
import type { Problem } from '../compiler/units.js'
import { type Finding, isError } from '../support/finding.js'
import { byMissingClass } from './classes.js'
import { byEncoding } from './encoding.js'
import { type BuildFinding, FailedBuild } from './failed-build.js'
import { ownProblemsOfPages } from './failed-sources.js'
import { byDamagedJar, byJarThatJavacRefuses } from './jars.js'
import { byOtherApi } from './other-api.js'
import { byMissingPackage } from './packages.js'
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

/** The findings of the checks and the compilers, with one for each cause. */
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
