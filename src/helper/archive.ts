import path from 'node:path'
import { zipOfFiles } from '../formats/zip-writer.js'
import { withZip } from '../formats/zip.js'
import { PACKAGE_ROOT } from '../support/files.js'
import type { Api } from '../toolchain/lines.js'

/** What a helper is to do. `command` names a class in jvm/helper, which reads the rest. A false value is left out. */
export type Job = { command: 'Inspect' | 'Deploy' | 'Forget' } & Record<string, string | number | boolean | undefined>

/** How the helper's WAR is put together for one server. */
export interface Variant {
  api: Api
  /** A Host with deployXML="false" refuses a WAR that has one. */
  hasContextXml: boolean
}

const WEB_XML = `<web-app xmlns="http://xmlns.jcp.org/xml/ns/javaee" version="3.1" metadata-complete="true">
<display-name>tcd's helper, for the length of one deploy</display-name>
<absolute-ordering/>
<listener><listener-class>tcd.helper.Helper</listener-class></listener>
</web-app>`

// It gets nothing of the server's conf/context.xml and conf/web.xml, and so no connection pool and no servlet.
const CONTEXT_XML = `<Context override="true" defaultWebXml="org/apache/catalina/startup/NO_DEFAULT_XML" useNaming="false"
unpackWAR="false" containerSciFilter=".*" clearReferencesRmiTargets="false" clearReferencesThreadLocals="false"
clearReferencesObjectStreamClassCaches="false" renewThreadsWhenStoppingContext="false">
<JarScanner scanClassPath="false" scanManifest="false"/><Manager pathname=""/>
</Context>`

export function helperWarOf(job: Job, { api, hasContextXml }: Variant, recipe?: Buffer): Buffer {
  const properties = Object.entries(job)
    .filter(([, value]) => value !== undefined && value !== false)
    .map(([name, value]) => `${name}=${String(value).replace(/[^\w/,.+~-]/g, escaped)}\n`)
  return zipOfFiles({
    'WEB-INF/web.xml': Buffer.from(WEB_XML),
    'META-INF/job.properties': Buffer.from(properties.join('')),
    ...(hasContextXml && { 'META-INF/context.xml': Buffer.from(CONTEXT_XML) }),
    ...(recipe && { 'META-INF/recipe': recipe }),
    // Classes that are deflated together take half the room.
    'WEB-INF/lib/helper.jar': zipOfFiles(classesFor(job.command, api), false),
  })
}

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`

/** Only the classes that the command can reach are sent. */
function classesFor(command: string, api: Api): Record<string, Buffer> {
  const wanted = new Set(['tcd/helper/Helper', `tcd/helper/${command}`])
  const classes: Record<string, Buffer> = {}
  withZip(path.join(PACKAGE_ROOT, `data/runtime/helper-${api}.jar`), (jar) => {
    for (const name of wanted) {
      const bytes = jar.readNamed(`${name}.class`)
      if (!bytes) continue
      classes[`${name}.class`] = bytes
      for (const [other] of bytes.toString('latin1').matchAll(/tcd\/\w+\/[\w$]+/g)) wanted.add(other)
    }
  })
  return classes
}
