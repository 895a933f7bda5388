// Lists the classes of Tomcat that a descriptor can name, with the attributes that each takes.
import { execFileSync } from 'node:child_process'
import path from 'node:path'
import { jdkProgram } from '../lib/toolchain/jdk.js'
import { tomcatJars } from '../lib/toolchain/tomcat.js'
import { libraryOf, readClassFiles } from '../lib/webapp/library.js'

const WEB_ROLE = /^(javax|jakarta)\.servlet\.(Servlet|Filter|ServletContainerInitializer|(http\.)?\w+Listener)$/
const CONTEXT_ROLE =
  /^org\.apache\.(catalina\.(Context|Valve|Realm|Manager|Store|Loader|LifecycleListener|CredentialHandler|SessionIdGenerator|WebResourceRoot|WebResourceSet)|tomcat\.(JarScanner|JarScanFilter|util\.http\.CookieProcessor))$/
const POOLS = ['org.apache.tomcat.dbcp.dbcp2.BasicDataSource', 'org.apache.tomcat.jdbc.pool.PoolProperties']
const SETTER =
  /^ {2}public .*\bset([A-Z]\w*)\((?:boolean|int|long|java\.lang\.(?:String|Boolean|Integer|Long)|java\.net\.InetAddress|(java\.lang\.String, java\.lang\.String))\)/gm

export const classFilesOf = (jar) => {
  const { classFiles } = libraryOf(jar, jar)
  return classFiles.names().map(classFiles.read)
}

/** `{ class: "supertypes; attributes" }` for one line; the attribute `*` stands for any. */
function classesOf(tomcat, jdk) {
  const all = new Map(
    tomcatJars(tomcat)
      .flatMap((jar) => readClassFiles(classFilesOf(jar)))
      .map((type) => [type.name, type]),
  )
  const ancestry = (name) => [name, ...(all.get(name)?.supertypes ?? []).flatMap(ancestry)]
  const plays = (role) =>
    [...all.keys()].filter((name) => !name.includes('$') && ancestry(name).some((type) => role.test(type)))
  const parentOf = (name) =>
    all
      .get(name)
      .supertypes.slice(0, 1)
      .filter((parent) => all.has(parent))
  const withParents = (name) => [name, ...parentOf(name).flatMap(withParents)]
  const configurable = [...new Set([...plays(CONTEXT_ROLE), ...POOLS].flatMap(withParents))]
  const listing = execFileSync(
    jdkProgram(jdk.home, 'javap'),
    ['-public', '-cp', tomcatJars(tomcat).join(path.delimiter), ...configurable],
    { encoding: 'utf8', maxBuffer: 1e8 },
  )
  const attributes = new Map(
    listing
      .split(/^}$/m)
      .slice(0, -1)
      .map((text, index) => {
        const names = [...text.matchAll(SETTER)].flatMap(([, name, pair]) => {
          if (pair) return name === 'Property' ? '*' : []
          return name.replace(/^[A-Z](?![A-Z]{2})/, (first) => first.toLowerCase())
        })
        return [configurable[index], [...new Set(names)].sort()]
      }),
  )
  const names = new Set([...configurable, ...plays(WEB_ROLE)])
  const describe = (name) =>
    `${all
      .get(name)
      .supertypes.filter((type) => names.has(type))
      .join(' ')}; ${(attributes.get(name) ?? []).join(' ')}`.trim()
  return Object.fromEntries([...names].sort().map((name) => [name, describe(name)]))
}

/** By line, where each lists only what differs from the one before, and null for what is gone. */
export function changesByLine(tomcats, describe) {
  let before = {}
  const lines = tomcats.map((tomcat) => {
    const classes = describe(tomcat)
    const names = [...new Set([...Object.keys(before), ...Object.keys(classes)])].sort()
    const changes = names.filter((name) => before[name] !== classes[name]).map((name) => [name, classes[name] ?? null])
    before = classes
    return [tomcat.line, Object.fromEntries(changes)]
  })
  return Object.fromEntries(lines)
}

export const deriveClasses = (tomcats, jdk) => changesByLine(tomcats, (tomcat) => classesOf(tomcat, jdk))
