import { child, type XmlFile } from '../formats/xml.js'
import { type Finding, isError } from '../support/finding.js'
import type { Line } from '../toolchain/lines.js'
import { descriptorIn, type Library, tldsIn } from '../webapp/library.js'
import type { ClassPath } from './class-path.js'
import { checkTldClasses } from './classes.js'
import { checkEntities, checkSchema } from './schema.js'

/** How the server's parser treats a descriptor. */
export interface XmlRules {
  line: Line
  blocksExternal: boolean
  validates: boolean
}

export const asError = (found: Finding): Finding => ({ ...found, severity: 'error' })

/** Reports only what Tomcat would refuse, since nobody can mend the style of a library's TLD. */
export function checkTldsOf(library: Library, rules: XmlRules, classPath: ClassPath): Finding[] {
  const { name } = library
  const { refusals, withListeners } = library.cached(`tlds ${name} ${JSON.stringify(rules)}`, () => {
    const tlds = tldsIn(library)
    return {
      refusals: tlds.flatMap((tld) => ('root' in tld ? refusalsOf(tld, rules) : tld)),
      withListeners: tlds.flatMap((tld) => ('root' in tld && child(tld.root, 'listener') ? tld.file : [])),
    }
  })
  const ofListeners = withListeners.flatMap((file) => [
    ...checkTldClasses(descriptorIn(library, file.slice(`${name}!/`.length)) as XmlFile, classPath),
  ])
  return [...refusals, ...ofListeners.filter(isError)]
}

const refusalsOf = (tld: XmlFile, { line, blocksExternal, validates }: XmlRules): Finding[] => [
  ...(blocksExternal ? checkEntities(tld) : []),
  ...(validates ? checkSchema(tld, 'taglib', line).map(asError) : []),
]
