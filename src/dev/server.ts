import fs from 'node:fs'
import path from 'node:path'
import { Exploded } from '../assembly/exploded.js'
import type { Fingerprints } from '../assembly/fingerprints.js'
import { Manager } from '../manager/manager.js'
import { EnvHttpProxyAgent } from '../manager/undici.js'
import { addressPrefixOf, encodePath } from '../settings/context-path.js'
import { Secret } from '../settings/secret.js'
import { isFile, writeFile } from '../support/files.js'
import { hashOf, keyOf } from '../support/hash.js'
import { count, escapeXml } from '../support/text.js'
import type { Run } from '../settings/run.js'
import { fetchTomcat } from '../toolchain/fetch.js'
import { assertRuns, type Jdk } from '../toolchain/jdk.js'
import { MANAGER_USER, prepareBase, type RunningTomcat, startTomcat } from '../toolchain/server.js'
import { classPathOf, type Tomcat } from '../toolchain/tomcat.js'
import type { Entry } from '../formats/zip-writer.js'
import { JASPER_SERVLET } from '../webapp/pages.js'

export interface Ports {
  port: number
  debugPort?: number
}

const READ_AT_START = /^WEB-INF\/(classes\/|lib\/|[^/]+\.(xml|properties)$)|\.tld$/
const MOST_PAGES_TO_TRY = 3

/** The private Tomcat of `tcd dev`. It reloads or restarts only for a change that needs it. */
export class DevServer {
  address?: string
  hasDied = false
  #running?: RunningTomcat & { password: string }
  #keys = { server: '', application: '' }

  constructor(
    private readonly run: Run,
    private readonly base: string,
    private readonly jdk: Jdk,
    private readonly ports: Ports,
    private readonly fingerprints: Fingerprints,
  ) {}

  async serve(entries: Entry[], tomcat: Tomcat): Promise<void> {
    const { settings, events } = this.run
    const keyFor = (names: RegExp): string =>
      keyOf(
        entries.flatMap((entry) =>
          'folder' in entry || !names.test(entry.name)
            ? []
            : [entry.name, 'content' in entry ? hashOf(entry.content) : this.fingerprints.of(entry.path)],
        ),
      )
    const provided = classPathOf(settings, 'classpath')
      .filter(isFile)
      .map((jar) => this.fingerprints.of(jar))
    // A reload does not read context.xml again.
    const keys = {
      server: keyOf(tomcat.version, provided, keyFor(/^META-INF\/context\.xml$/)),
      application: keyFor(READ_AT_START),
    }
    const [restart, reload] = [keys.server !== this.#keys.server, keys.application !== this.#keys.application]
    // Windows lets no jar be replaced while Tomcat has it open.
    if (restart) await this.stop()
    else if (reload) await this.#control('stop')
    const exploded = new Exploded(path.join(this.base, 'webapps', settings.get('path').baseName), this.fingerprints)
    for (const entry of entries) exploded.put(entry)
    exploded.removeOthers()
    if (restart) await this.#start(tomcat)
    this.#keys = keys
    if (restart)
      return events.step(`Serving ${this.address} on Tomcat ${tomcat.version}. Watching for changes; Ctrl-C stops.`)
    if (reload) await this.#control('start')
    events.step(
      reload
        ? 'Reloaded'
        : `Updated ${exploded.changed.length === 1 ? exploded.changed[0] : count(exploded.changed.length, 'file')}`,
    )
    this.#tryPages(exploded.changed)
  }

  async stop(): Promise<void> {
    const running = this.#running
    this.#running = undefined
    await running?.stop()
  }

  async #start(tomcat: Tomcat): Promise<void> {
    const { settings, events } = this.run
    const { base, jdk, ports } = this
    assertRuns(jdk, tomcat)
    await fetchTomcat(tomcat, this.run)
    const password = prepareBase(base, tomcat)
    this.#configure()
    const debug =
      ports.debugPort === undefined
        ? []
        : [`-agentlib:jdwp=transport=dt_socket,server=y,suspend=n,address=127.0.0.1:${ports.debugPort}`]
    const port = this.address ? Number(new URL(this.address).port) : ports.port
    const running = await startTomcat({
      tomcat,
      jdk,
      base,
      port,
      autoDeploy: false,
      jvmOptions: debug,
      onLog: (line) => events.step(`tomcat | ${line}`),
    })
    this.#running = { ...running, password }
    this.address = `${running.origin}${addressPrefixOf(settings.get('path'))}/`
    void running.ended.then(() => (this.hasDied = this.#running?.ended === running.ended))
  }

  /** Tomcat is to look at a file on every request, and to have what `classpath` and `jasper.*` say the server has. */
  #configure(): void {
    const { settings } = this.run
    const options = Object.entries({ ...settings.jasperOptions(), modificationTestInterval: '0' })
    const parameters = options.map(
      ([name, value]) =>
        `<init-param><param-name>${escapeXml(name)}</param-name><param-value>${escapeXml(value)}</param-value></init-param>`,
    )
    const webXml = path.join(this.base, 'conf/web.xml')
    writeFile(
      webXml,
      fs
        .readFileSync(webXml, 'utf8')
        .replace(`<servlet-class>${JASPER_SERVLET}</servlet-class>`, (element) => element + parameters.join('')),
    )
    writeFile(path.join(this.base, 'conf/context.xml'), '<Context><Resources cachingAllowed="false"/></Context>')
    for (const entry of classPathOf(settings, 'classpath')) {
      fs.cpSync(entry, path.join(this.base, 'lib', isFile(entry) ? path.basename(entry) : ''), {
        recursive: true,
        dereference: true,
      })
    }
  }

  /** None of the settings for the user's servers, and no proxy, applies to this Manager. */
  #control(action: 'start' | 'stop'): Promise<void> {
    const { settings, events } = this.run
    const { origin, password } = this.#running as RunningTomcat & { password: string }
    const manager = new Manager({
      url: `${origin}/manager/text`,
      credentials: { username: MANAGER_USER, password: new Secret(password) },
      dispatcher: new EnvHttpProxyAgent({ httpProxy: '', httpsProxy: '', pipelining: 0 }),
      settings,
      events,
    })
    return manager.control(action, { path: settings.get('path').path, version: '' })
  }

  /** Has Tomcat compile a saved page without running it, so that its errors show in the log at once. */
  #tryPages(changed: string[]): void {
    for (const page of changed.filter((name) => /^(?!WEB-INF\/).*\.jspx?$/.test(name)).slice(0, MOST_PAGES_TO_TRY)) {
      fetch(`${this.address}${encodePath(page)}?jsp_precompile`, { redirect: 'manual' })
        .then((reply) => reply.body?.cancel())
        .catch(() => {})
    }
  }
}
