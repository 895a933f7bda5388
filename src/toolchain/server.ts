import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import fs from 'node:fs'
import path from 'node:path'
import readline from 'node:readline'
import { attempt, TcdError } from '../support/errors.js'
import { contentsBelow, PACKAGE_ROOT, writeFile } from '../support/files.js'
import { escapeXml } from '../support/text.js'
import { classPathArgument, type Jdk, jdkProgram, jvmEnvironment, pathArgument } from './jdk.js'
import { start } from './programs.js'
import { catalinaFile, type Tomcat } from './tomcat.js'

interface ServerOptions {
  tomcat: Tomcat
  jdk: Jdk
  /** This is a CATALINA_BASE that `prepareBase` wrote. */
  base: string
  /** 0 takes any free port. */
  port: number
  /** A caller that reloads the application itself turns this off. */
  autoDeploy?: boolean
  jvmOptions?: string[]
  onLog?: (line: string) => void
}

export interface RunningTomcat {
  origin: string
  /** Settles when the process has ended, for whatever reason. */
  ended: Promise<unknown>
  stop(): Promise<void>
}

export const MANAGER_USER = 'tcd'
const STOP_GRACE_MS = 5_000

/** Writes a CATALINA_BASE with a Manager, and returns the Manager's generated password. */
export function prepareBase(base: string, tomcat: Tomcat): string {
  for (const [name, content] of contentsBelow(path.join(PACKAGE_ROOT, 'jvm/server')))
    writeFile(path.join(base, name), content)
  fs.mkdirSync(path.join(base, 'temp'), { recursive: true })
  writeFile(path.join(base, 'conf/web.xml'), defaultWebXml(tomcat))
  const password = randomBytes(18).toString('hex')
  const users = `<tomcat-users><user username="${MANAGER_USER}" password="${password}" roles="manager-script"/></tomcat-users>`
  fs.writeFileSync(path.join(base, 'conf/tomcat-users.xml'), users, { mode: 0o600 })
  return password
}

/** Runs a private Tomcat on loopback. `tcd dev`, the demo and the tests all start theirs here. */
export async function startTomcat({
  tomcat,
  jdk,
  base,
  port,
  autoDeploy = true,
  jvmOptions = [],
  onLog,
}: ServerOptions): Promise<RunningTomcat> {
  const classPath = ['bootstrap.jar', 'tomcat-juli.jar'].map((jar) => path.join(tomcat.home, 'bin', jar))
  const opened = [
    'java.base/java.lang',
    'java.base/java.io',
    'java.base/java.util',
    'java.base/java.util.concurrent',
    'java.rmi/sun.rmi.transport',
  ]
  const args = [
    ...(jdk.major > 8 ? opened.map((name) => `--add-opens=${name}=ALL-UNNAMED`) : []),
    ...['-XX:TieredStopAtLevel=1', '-Duser.language=en', '-Djava.util.logging.SimpleFormatter.format=%4$s: %5$s%6$s%n'],
    ...[
      `-Dcatalina.home=${pathArgument(tomcat.home, base)}`,
      `-Dcatalina.base=${pathArgument(base, base)}`,
      `-Djava.io.tmpdir=${pathArgument(path.join(base, 'temp'), base)}`,
      `-Dtcd.port=${port}`,
      `-Dtcd.autoDeploy=${autoDeploy}`,
    ],
    ...jvmOptions,
    ...['-cp', classPathArgument(classPath, base), 'org.apache.catalina.startup.Bootstrap', 'start'],
  ]
  const child = start(jdkProgram(jdk.home, 'java'), args, { cwd: base, env: jvmEnvironment() })
  const ended = once(child, 'close')
  const log: string[] = []
  const listening = new Promise<string>((resolve) => {
    for (const input of [child.stdout, child.stderr]) {
      readline.createInterface({ input }).on('line', (line) => {
        if (log.length < 500) log.push(line)
        onLog?.(line)
        // The connector's name ends in its port, in every language.
        const connector = /Starting ProtocolHandler \["http-.*-(\d+)"\]/.exec(line)
        if (connector) resolve(`http://127.0.0.1:${connector[1]}`)
      })
    }
  })
  const origin = await Promise.race([listening, ended.then(() => undefined)])
  if (!origin) {
    if (log.some((line) => /BindException|Address already in use/.test(line))) {
      throw new TcdError(
        'port-in-use',
        `Tomcat could not start: a port is in use (it was asked for ${port})`,
        'choose another with --port or --debug-port',
      )
    }
    throw new TcdError(
      'tomcat-failed',
      `Tomcat ${tomcat.version} could not start:\n${log.slice(-5).join('\n')}`,
      'run "tcd doctor" to check the JDK and Tomcat',
    )
  }
  const stop = async (): Promise<void> => {
    const overdue = setTimeout(() => child.kill('SIGKILL'), STOP_GRACE_MS)
    child.kill()
    await ended
    clearTimeout(overdue)
  }
  return { origin, ended, stop }
}

/**
 * Reads Tomcat's conf/web.xml. Debian keeps it in another package and closed to other users, so there is a fallback.
 */
function defaultWebXml({ home, line }: Tomcat): string {
  const places = ['conf/web.xml', 'etc/web.xml', `/etc/tomcat${parseInt(line, 10)}/web.xml`]
  const texts = places.flatMap((name) => attempt(() => fs.readFileSync(path.resolve(home, name), 'utf8')) ?? [])
  return texts[0] ?? standIn(home)
}

const element = (name: string, ...children: string[]): string => `<${name}>${children.join('')}</${name}>`

const servlet = (name: string, type: string, patterns: string[]): string =>
  element('servlet', element('servlet-name', name), element('servlet-class', type), element('load-on-startup', '1')) +
  element('servlet-mapping', element('servlet-name', name), ...patterns.map((each) => element('url-pattern', each)))

/** These are the defaults that an embedded Tomcat gives itself. */
function standIn(home: string): string {
  const types = catalinaFile(home, 'startup/MimeTypeMappings.properties')
  return element(
    'web-app',
    servlet('default', 'org.apache.catalina.servlets.DefaultServlet', ['/']),
    servlet('jsp', 'org.apache.jasper.servlet.JspServlet', ['*.jsp', '*.jspx']),
    element('session-config', element('session-timeout', '30')),
    ...Array.from(String(types).matchAll(/^([\w-]+)=(\S+)/gm), ([, extension = '', type = '']) =>
      element('mime-mapping', element('extension', extension), element('mime-type', escapeXml(type))),
    ),
    element('welcome-file-list', ...['html', 'htm', 'jsp'].map((ending) => element('welcome-file', `index.${ending}`))),
  )
}
