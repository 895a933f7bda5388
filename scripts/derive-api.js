// Lists the classes and members of the Servlet, JSP, EL and WebSocket APIs, for the link check.
import path from 'node:path'
import { tomcatJars } from '../lib/toolchain/tomcat.js'
import { neutral } from '../lib/webapp/api.js'
import { membersOf, readClassFile } from '../lib/webapp/java-class.js'
import { slashed } from '../lib/formats/java-names.js'
import { changesByLine, classFilesOf } from './derive-classes.js'

const API_JAR = /^(servlet|jsp|el|websocket(-client)?)-api\.jar$/
const SYNTHETIC = /^(<clinit>|access\$|lambda\$|this\$|\$)/

/** `{ class: "supertypes" }` and `{ "class.member": "" }` for one line. */
function apiOf(tomcat) {
  const classFiles = tomcatJars(tomcat)
    .filter((jar) => API_JAR.test(path.basename(jar)))
    .flatMap(classFilesOf)
  const entries = classFiles.flatMap((bytes) => {
    const { name, supertypes, isPublic } = readClassFile(bytes)
    if (!isPublic) return []
    const members = membersOf(bytes, 'exported').filter((member) => !SYNTHETIC.test(member))
    return [
      [neutral(slashed(name)), neutral(supertypes.map(slashed).join(' '))],
      ...members.map((member) => [neutral(`${slashed(name)}.${member}`), '']),
    ]
  })
  return Object.fromEntries(entries)
}

export const deriveApi = (tomcats) => changesByLine(tomcats, apiOf)
