import { dotted, folderOf, nameOfMember, packageOf } from '../formats/java-names.js'
import { type Finding, finding, type Place } from '../support/finding.js'
import { LINES } from '../toolchain/lines.js'
import { isApiClass } from '../webapp/api.js'
import type { Application, OwnClass } from '../webapp/application.js'
import { positionsOf } from '../webapp/class-search.js'
import type { Library } from '../webapp/library.js'
import { type Link, type Links, ownLinksOf } from '../webapp/links.js'
import { jdkRemovalOf } from '../webapp/removed-from-jdk.js'
import { userClassesOf } from '../webapp/servlet-api.js'
import { sourceLinksOf } from '../webapp/source-links.js'
import { howToReplace } from './builder.js'
import type { CheckOptions, ClassPath } from './class-path.js'
import { placeOfClass } from './declarations.js'
import { ApiLinker, type MissingApi } from './missing-api.js'
import { reachableClasses } from './reachable.js'

interface BrokenLink {
  id: 'missing-api' | 'missing-jdk-package'
  /** Links with the same cause have the same way out, and so make one finding. */
  cause: string
  reference: Link
  what: string
  advice: string
  api?: MissingApi
}

/** Names what would end in NoSuchMethodError, NoSuchFieldError or NoClassDefFoundError. */
export function checkLinks(application: Application, classPath: ClassPath, options: CheckOptions): Finding[] {
  const { line } = options
  const linker = new ApiLinker(classPath)

  const brokenLinkOf = (reference: Link): BrokenLink | undefined => {
    const { owner } = reference
    const removal = jdkRemovalOf(owner)
    if (removal) {
      const isSupplied = classPath.has(dotted(owner)) || (removal.isInJavaxTomcat && classPath.takesJavax)
      const what = `${dotted(owner)}, which left the JDK in Java ${removal.java}`
      const cause = howToReplace(removal, options.builder)
      const advice = `${cause}; or, if the server has it, add ${packageOf(dotted(owner))} to provided`
      return isSupplied ? undefined : { id: 'missing-jdk-package', cause, reference, what, advice }
    }
    const api = linker.missingApiOf(reference)
    const what = `${api?.name}, which Tomcat ${line} does not have`
    return api && { id: 'missing-api', cause: api.name, reference, what, advice: api.advice, api }
  }
  const brokenLinksOf = ({ references }: Links): BrokenLink[] =>
    references.flatMap((reference) => brokenLinkOf(reference) ?? [])
  /** Code that is wholly for the other API is reported as wrong-servlet-api. */
  const isOtherApi = ({ reference: { owner } }: BrokenLink): boolean =>
    !classPath.isConverted && isApiClass(owner) && owner.startsWith(classPath.otherApi)

  const ofOwnClass = (type: OwnClass): Finding[] => {
    const links = type.classFile
      ? ownLinksOf(type.classFile, type.apis.length > 0)
      : options.readsSources && sourceLinksOf(type)
    const usesRightApi = type.apis.includes(LINES[line].api)
    const broken = (links ? brokenLinksOf(links) : []).filter((link) => usesRightApi || !isOtherApi(link))
    return firstOfEachCause(broken).map(({ id, reference, what, advice }) =>
      finding(id, placeOfUse(type, reference), `${type.name} uses ${what}`, advice),
    )
  }

  /** A library is written for many servers, and holds code that it runs only on some of them. */
  const isHarmless = (
    { reference: { owner, users = [] }, api }: BrokenLink,
    { name }: Links,
    library: Library,
  ): boolean =>
    (users.length > 0 && users.every((method) => linker.isLeftOver(name, method))) ||
    (!api && (expectsAbsenceOf(library, owner) || isFallback(library, name, owner)))

  // This reads many classes, so it waits until a library has something to report.
  let reachable: Set<string> | undefined
  const isReached = (name: string): boolean => (reachable ??= reachableClasses(application)).has(dotted(name))

  const ofLibrary = (library: Library): Finding[] => {
    const broken = library.summary().nonPortable.flatMap((links) =>
      brokenLinksOf(links)
        .filter((link) => !isOtherApi(link) && !isHarmless(link, links, library) && isReached(links.name))
        .map((link) => ({ ...link, user: links.name })),
    )
    return firstOfEachCause(broken).map(({ id, cause, user, what, advice, api }) => {
      const others = new Set(broken.filter((link) => link.cause === cause).map((link) => link.user)).size - 1
      const subject = others > 0 ? `${dotted(user)} and ${others} more in the jar use` : `${dotted(user)} uses`
      const hint = api ? `take a release of the library that is made for Tomcat ${line}; or ${advice}` : advice
      return finding(id, { file: `${library.name}!/${user}.class` }, `${subject} ${what}`, hint)
    })
  }

  return [...userClassesOf(application).flatMap(ofOwnClass), ...application.libraries.flatMap(ofLibrary)]
}

const firstOfEachCause = <T extends BrokenLink>(broken: T[]): T[] =>
  broken.filter(({ cause }, index) => broken.findIndex((other) => other.cause === cause) === index)

function placeOfUse(type: OwnClass, { owner, member, receiver }: Link): Place {
  const isCall = member && !member.startsWith('<') && !jdkRemovalOf(owner)
  const name = isCall ? nameOfMember(member) : owner.replace(/\/\*$/, '')
  const start = receiver ? `${receiver}\\s*\\.\\s*` : ''
  return placeOfClass(type, new RegExp(`\\b${start}${name.replace(/.*[/$]/, '')}\\b`))
}

const CLASS_NAME = /^([a-z]+\.)+[A-Z]/
const BASE64_BEFORE_JAVA_8 = /^(javax\/xml\/bind\/DatatypeConverter|sun\/misc\/BASE64)/

const rootOf = (name: string): string => /^(javax\/xml\/\w+|\w+\/\w+)\//.exec(name)?.[0] ?? name

/** Gives the packages that left the JDK and that a library looks up by name. */
function lookedUpBy(library: Library): string[] {
  return library.cached('looked up', () => {
    const owners = library.summary().nonPortable.flatMap(({ references }) => references.map(({ owner }) => owner))
    const roots = [...new Set(owners.filter(jdkRemovalOf).map(rootOf))]
    const holders = library.classFiles.containing(roots.map(dotted))
    const looksUp = (bytes: Buffer, root: string): boolean =>
      positionsOf([dotted(root)], bytes).some((at) => CLASS_NAME.test(bytes.toString('latin1', at, at + 99)))
    return roots.filter((root) => holders.some((bytes) => looksUp(bytes, root)))
  })
}

/** Tells whether the library's manifest calls the class's package optional, or its code asks for such a class by name. */
const expectsAbsenceOf = (library: Library, name: string): boolean =>
  library.summary().optional.includes(folderOf(name)) || lookedUpBy(library).includes(rootOf(name))

/** Recognises a class that looks for java.util.Base64 first, and so uses an older encoder only before Java 8. */
const isFallback = (library: Library, user: string, name: string): boolean =>
  BASE64_BEFORE_JAVA_8.test(name) && Boolean(library.classFiles.read(`${user}.class`)?.includes('java.util.Base64'))
