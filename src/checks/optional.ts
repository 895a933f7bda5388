import { dotted, folderOf } from '../formats/java-names.js'
import { positionsOf } from '../webapp/class-search.js'
import type { Library } from '../webapp/library.js'
import { jdkRemovalOf } from '../webapp/removed-from-jdk.js'

const CLASS_NAME = /^([a-z]+\.)+[A-Z]/
const BASE64_BEFORE_JAVA_8 = /^(javax\/xml\/bind\/DatatypeConverter|sun\/misc\/BASE64)/

const rootOf = (name: string): string => /^(javax\/xml\/\w+|\w+\/\w+)\//.exec(name)?.[0] ?? name

/** Of the packages that a library uses and that left the JDK, those that it looks up by name. */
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

/** True when the library's manifest calls the class's package optional, or its code asks for such a class by name. */
export const expectsAbsenceOf = (library: Library, name: string): boolean =>
  library.summary().optional.includes(folderOf(name)) || lookedUpBy(library).includes(rootOf(name))

/** True for a class that looks for java.util.Base64 first, and so uses an older encoder only before Java 8. */
export const isFallback = (library: Library, user: string, name: string): boolean =>
  BASE64_BEFORE_JAVA_8.test(name) && Boolean(library.classFiles.read(`${user}.class`)?.includes('java.util.Base64'))
