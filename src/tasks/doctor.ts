import { appBaseOf } from '../app-base/folder.js'
import { builderOf } from '../checks/builder.js'
import { type Fleet, settleEach, withFleet } from '../manager/fleet.js'
import type { Manager } from '../manager/manager.js'
import type { Network } from '../manager/network.js'
import type { ServerInfo } from '../manager/replies.js'
import { lastBuiltApplication } from '../project/application.js'
import { usesTool } from '../project/model/tools.js'
import { buildCommandOf } from '../project/tool/command.js'
import { programOf } from '../project/tool/program.js'
import { checkFit } from '../release/fit.js'
import { Server } from '../release/server.js'
import type { Run } from '../settings/run.js'
import type { Explained } from '../settings/settings.js'
import { asTcdError, hasCode, TcdError } from '../support/errors.js'
import { withTemporaryFolder } from '../support/files.js'
import { isAtHand } from '../toolchain/fetch.js'
import { assertRuns, findJdk, type Jdk } from '../toolchain/jdk.js'
import { namedTomcat, type Tomcat, tomcatOfVersion } from '../toolchain/tomcat.js'
import { type Application, readApplication } from '../webapp/application.js'
import { defaultLine } from '../webapp/default-line.js'
import { jspSetupOf } from '../webapp/pages.js'
import type { Needs } from '../webapp/record.js'
import { needsOf } from '../webapp/servlet-api.js'
import { openTree, webappOf } from '../webapp/tree.js'

interface ServerState {
  url: string
  ok: boolean
  reachable: boolean
  authorized: boolean
  fits?: boolean
  tomcat?: string
  java?: number
  /** Whether a deploy will go through the helper. */
  helper?: boolean
}

/** What a server answered, and why the helper cannot be used there. */
interface Examined {
  info: ServerInfo
  whyNoHelper?: string
}

export interface Diagnosis {
  settings: Explained[]
  checks: { subject: string; ok: boolean; detail: string; hint?: string }[]
  jdk?: Pick<Jdk, 'home' | 'version' | 'origin'>
  tomcat?: Pick<Tomcat, 'home' | 'version' | 'origin'>
  servers: ServerState[]
}

const hasAnswered = (error: TcdError): boolean =>
  error.is('no-password', 'unauthorized', 'forbidden', 'no-manager', 'not-a-manager', 'redirected', 'http-error')

/** Looks at everything that a deploy would use, and leaves nothing changed. `problem` is the first thing wrong. */
export function doctor(run: Run): Promise<{ diagnosis: Diagnosis; problem?: TcdError }> {
  const checks = new Checks(run)
  return withTemporaryFolder(async (scratch) => {
    await checks.add('Settings', () => checks.settings())
    await checks.add('Build tool', () => checks.tool())
    await checks.add('Application', () => checks.application(scratch))
    await checks.add('JDK', () => checks.jdk())
    await checks.add('Tomcat', () => checks.tomcat())
    await checks.add('Servers', () => checks.servers())
    return { diagnosis: checks.diagnosis, problem: checks.problem }
  })
}

/** Each check gives a line for the report, or throws. A later one uses what the earlier ones could find. */
class Checks {
  readonly diagnosis: Diagnosis
  problem?: TcdError
  #application?: Application
  #hasPages = false
  #jdk?: Jdk

  constructor(private readonly run: Run) {
    this.diagnosis = { settings: run.settings.explain(), checks: [], servers: [] }
  }

  async add(subject: string, check: () => string | undefined | Promise<string | undefined>): Promise<void> {
    try {
      const detail = await check()
      if (detail) this.diagnosis.checks.push({ subject, ok: true, detail })
    } catch (thrown) {
      const error = asTcdError(thrown)
      this.problem ??= error
      this.diagnosis.checks.push({ subject, ok: false, detail: error.message, hint: error.hint })
    }
  }

  settings(): string {
    const { settings } = this.run
    settings.require('application', 'build', 'toolchain', 'server', 'release')
    return settings.files.join(', ') || 'no properties file'
  }

  tool(): string | undefined {
    const { settings, events } = this.run
    if (!usesTool(settings)) return undefined
    return `${programOf(buildCommandOf(settings), settings, events)}, which every compile and deploy runs`
  }

  async application(scratch: string): Promise<string> {
    const built = await lastBuiltApplication(this.run).catch((error: unknown) => {
      if (!hasCode(error, 'not-built')) throw error
    })
    if (!built) return 'not built yet'
    const { settings } = built
    this.#application = readApplication(await openTree(webappOf(settings), settings, scratch))
    this.#hasPages = settings.get('precompile') && jspSetupOf(this.#application).pages.length > 0
    return webappOf(settings) ?? 'overlays only'
  }

  async jdk(): Promise<string> {
    const found = await findJdk(this.run.settings).catch(asTcdError)
    if (found instanceof TcdError) {
      if (this.#hasPages || this.#application?.tree.sources.length !== 0) throw found
      return 'none, and this application needs none'
    }
    const { home, version, origin } = (this.#jdk = found)
    this.diagnosis.jdk = { home, version, origin }
    return `${version} in ${home} (from ${origin})`
  }

  tomcat(): string {
    const { settings } = this.run
    const tomcat =
      namedTomcat(settings) ??
      tomcatOfVersion(
        settings,
        this.#application ? defaultLine(this.#application, settings.get('convert')) : '10.1',
        'default',
      )
    const { home, version, origin } = tomcat
    this.diagnosis.tomcat = { home, version, origin }
    if (this.#jdk) assertRuns(this.#jdk, tomcat)
    return `${version} ${isAtHand(tomcat) ? `in ${home}` : 'to be fetched'} (from ${origin})`
  }

  async servers(): Promise<string | undefined> {
    const { settings, events } = this.run
    const appBase = settings.get('app.base')
    if (appBase) return `a deploy writes ${appBaseOf(settings, appBase).war}`
    const examine = async ({ managers, network }: Fleet): Promise<void> => {
      const answers = await settleEach(managers, (manager) => this.#ask(manager, network))
      for (const [index, { url }] of managers.entries())
        await this.add(url, () => this.#server(url, answers[index] as Examined | TcdError))
    }
    await withFleet(settings, events, examine, { needsPassword: false })
    return undefined
  }

  /** Only running a helper shows whether one can run. This one reads, and is removed at once. */
  async #ask(manager: Manager, network: Network): Promise<Examined> {
    const { settings, events, signal } = this.run
    const info = await manager.serverInfo(signal)
    const server = new Server(manager, info, network, settings, events)
    const inspect = async (): Promise<unknown> =>
      server.askHelper(await server.state(), { command: 'Inspect', live: '' }, signal)
    await server.withHelper(inspect, () => {}).finally(() => server.helpers.removeAll())
    return { info, whyNoHelper: server.whyNoHelper }
  }

  #server(url: string, answer: Examined | TcdError): string {
    if (answer instanceof TcdError) {
      this.diagnosis.servers.push({ url, ok: false, reachable: hasAnswered(answer), authorized: false })
      throw answer
    }
    const { info, whyNoHelper } = answer
    const state: ServerState = {
      url,
      ok: false,
      reachable: true,
      authorized: true,
      fits: false,
      tomcat: info.tomcat,
      java: info.java,
      helper: !whyNoHelper,
    }
    this.diagnosis.servers.push(state)
    const uncertainty = checkFit(this.#needsOn(info), info, new URL(url).host, builderOf(this.run.settings))
    state.ok = state.fits = true
    const way = whyNoHelper
      ? `a deploy uploads the whole WAR, and the server keeps no earlier release: ${whyNoHelper}`
      : 'a deploy goes through the helper, which sends only what changed and keeps the old release'
    return `reachable, role accepted, ${info.server} on Java ${info.java}; ${uncertainty ?? 'the versions fit'}; ${way}`
  }

  /** Gives what the WAR would need, were it built for this server. */
  #needsOn(server: ServerInfo): Needs {
    const { settings } = this.run
    if (!this.#application) return {}
    const java =
      this.#application.tree.sources.length > 0 ? (settings.get('compile.release') ?? this.#jdk?.major) : undefined
    const tomcat = this.#hasPages ? (namedTomcat(settings, server.tomcat) ?? this.diagnosis.tomcat)?.version : undefined
    return { ...needsOf(this.#application, java), tomcat }
  }
}
