import { dotted, nameOfMember, packageOf } from '../formats/java-names.js'
import { type Finding, finding, type Place } from '../support/finding.js'
import { LINES } from '../toolchain/lines.js'
import { isApiClass } from '../webapp/api.js'
import type { Application, OwnClass } from '../webapp/application.js'
import type { Library } from '../webapp/library.js'
import { type Link, type Links, ownLinksOf } from '../webapp/links.js'
import { departureOf } from '../webapp/removed-from-jdk.js'
import { authored } from '../webapp/servlet-api.js'
import { sourceLinksOf } from '../webapp/source-links.js'
import { howToReplace } from './builder.js'
import type { ClassPath } from './class-path.js'
import { placeOfClass } from './declarations.js'
import { ApiLinker, type Gap } from './missing-api.js'
import { expectsAbsenceOf, isFallback } from './optional.js'
import type { CheckOptions } from './options.js'
import { reachableClasses } from './reachable.js'

/** Something that a class needs and would not find. */
interface Lack {
  id: 'missing-api' | 'missing-jdk-package'
  /** Lacks with one cause have one mend, and so make one finding. */
  cause: string
  reference: Link
  what: string
  advice: string
  gap?: Gap
}

/** Names what would end in NoSuchMethodError, NoSuchFieldError or NoClassDefFoundError. */
export function checkLinks(application: Application, classPath: ClassPath, target: CheckOptions): Finding[] {
  const { line } = target
  const linker = new ApiLinker(classPath, line)

  const lackOf = (reference: Link): Lack | undefined => {
    const { owner } = reference
    const departure = departureOf(owner)
    if (departure) {
      const isSupplied = classPath.has(dotted(owner)) || (departure.isInJavaxTomcat && classPath.takesJavax)
      const what = `${dotted(owner)}, which left the JDK in Java ${departure.java}`
      const cause = howToReplace(departure, target.builder)
      const advice = `${cause}; or, if the server has it, add ${packageOf(dotted(owner))} to provided`
      return isSupplied ? undefined : { id: 'missing-jdk-package', cause, reference, what, advice }
    }
    const gap = linker.gapOf(reference)
    const what = `${gap?.name}, which Tomcat ${line} does not have`
    return gap && { id: 'missing-api', cause: gap.name, reference, what, advice: gap.advice, gap }
  }
  const lacksOf = ({ references }: Links): Lack[] => references.flatMap((reference) => lackOf(reference) ?? [])
  /** Code that is wholly for the other API is the business of wrong-servlet-api. */
  const isOtherApi = ({ reference: { owner } }: Lack): boolean =>
    !classPath.isConverted && isApiClass(owner) && owner.startsWith(classPath.otherApi)

  const ofOwnClass = (type: OwnClass): Finding[] => {
    const links = type.classFile
      ? ownLinksOf(type.classFile, type.apis.length > 0)
      : target.readsSources && sourceLinksOf(type)
    const usesRightApi = type.apis.includes(LINES[line].api)
    const lacks = (links ? lacksOf(links) : []).filter((lack) => usesRightApi || !isOtherApi(lack))
    return firstOfEachCause(lacks).map(({ id, reference, what, advice }) =>
      finding(id, placeOfUse(type, reference), `${type.name} uses ${what}`, advice),
    )
  }

  /** A library is written for many servers, and holds code that it runs only on some of them. */
  const isHarmless = ({ reference: { owner, users = [] }, gap }: Lack, { name }: Links, library: Library): boolean =>
    (users.length > 0 && users.every((method) => linker.isLeftOver(name, method))) ||
    (!gap && (expectsAbsenceOf(library, owner) || isFallback(library, name, owner)))

  // This reads many classes, so it waits until a library has something to report.
  let reachable: Set<string> | undefined
  const isReached = (name: string): boolean => (reachable ??= reachableClasses(application)).has(dotted(name))

  const ofLibrary = (library: Library): Finding[] => {
    const lacks = library.summary().doubts.flatMap((links) =>
      lacksOf(links)
        .filter((lack) => !isOtherApi(lack) && !isHarmless(lack, links, library) && isReached(links.name))
        .map((lack) => ({ ...lack, user: links.name })),
    )
    return firstOfEachCause(lacks).map(({ id, cause, user, what, advice, gap }) => {
      const others = new Set(lacks.filter((lack) => lack.cause === cause).map((lack) => lack.user)).size - 1
      const subject = others > 0 ? `${dotted(user)} and ${others} more in the jar use` : `${dotted(user)} uses`
      const hint = gap ? `take a release of the library that is made for Tomcat ${line}; or ${advice}` : advice
      return finding(id, { file: `${library.name}!/${user}.class` }, `${subject} ${what}`, hint)
    })
  }

  return [...authored(application).flatMap(ofOwnClass), ...application.libraries.flatMap(ofLibrary)]
}

const firstOfEachCause = <T extends Lack>(lacks: T[]): T[] =>
  lacks.filter(({ cause }, index) => lacks.findIndex((other) => other.cause === cause) === index)

function placeOfUse(type: OwnClass, { owner, member, receiver }: Link): Place {
  const isCall = member && !member.startsWith('<') && !departureOf(owner)
  const name = isCall ? nameOfMember(member) : owner.replace(/\/\*$/, '')
  const start = receiver ? `${receiver}\\s*\\.\\s*` : ''
  return placeOfClass(type, new RegExp(`\\b${start}${name.replace(/.*[/$]/, '')}\\b`))
}
