import { setTimeout as sleep } from 'node:timers/promises'
import { TcdError } from '../support/errors.js'
import { compareText } from '../support/text.js'
import { type Call, Connection, type ConnectionOptions, type Reply } from './connection.js'
import { type Deployment, parseList, parseServerInfo, type ServerInfo } from './replies.js'

export interface ContextName {
  path: string
  version: string
}

export type Activity = 'receiving' | 'starting' | 'idle'

export const POLL_MS = 250

export const displayName = ({ path, version }: ContextName): string => (version ? `${path} version ${version}` : path)

export const SEE_LOG = "Tomcat's logs/localhost.*.log and logs/catalina.out say why"

/** The Manager's text API as typed calls. */
export class Manager {
  readonly url: string
  readonly #connection: Connection

  constructor(private readonly options: ConnectionOptions) {
    this.url = options.url
    this.#connection = new Connection(options)
  }

  /** Throws if the Manager answers FAIL. */
  async call(call: Call): Promise<Reply> {
    const reply = await this.#connection.call(call)
    if (reply.ok) return reply
    throw new TcdError('manager-refused', `the Manager refused to ${call.command}: ${reply.message}`, SEE_LOG)
  }

  /** Text from the server might hold the Manager's own password. */
  hidePassword(text: string): string {
    return this.options.credentials.password?.hideIn(text) ?? text
  }

  async serverInfo(signal?: AbortSignal): Promise<ServerInfo> {
    return parseServerInfo((await this.call({ command: 'serverinfo', kind: 'read', signal })).lines)
  }

  /** Waits while an upload arrives or an application starts, for at most these seconds. Says whether that has ended. */
  async awaitIdle(seconds: number, ...activities: Activity[]): Promise<boolean> {
    const deadline = Date.now() + seconds * 1000
    while (activities.includes((await this.activity()) ?? 'idle')) {
      if (Date.now() > deadline) return false
      await sleep(POLL_MS)
    }
    return true
  }

  /** Gives the Manager's Host, and its applications. */
  async listing(signal?: AbortSignal): Promise<{ host: string; deployments: Deployment[] }> {
    const { message, lines } = await this.call({ command: 'list', kind: 'read', signal })
    return {
      host: /\[(.*)\]/.exec(message)?.[1] ?? /\S*$/.exec(message)?.[0] ?? '',
      deployments: parseList(lines).sort((a, b) => compareText(a.path, b.path) || compareText(a.version, b.version)),
    }
  }

  async list(signal?: AbortSignal): Promise<Deployment[]> {
    return (await this.listing(signal)).deployments
  }

  /** Gives the versions at one path, lowest first, as Tomcat orders them. */
  async versionsAt(path: string, signal?: AbortSignal): Promise<Deployment[]> {
    return (await this.list(signal)).filter((deployment) => deployment.path === path)
  }

  /** `list` shows an application that is starting as stopped. Only the server's threads tell the two apart. */
  async activity(): Promise<Activity | undefined> {
    const reply = await this.call({ command: 'threaddump', kind: 'read' }).catch(() => undefined)
    const dump = reply?.lines.join('\n') ?? ''
    if (!dump.includes('ManagerServlet.')) return undefined
    // autoDeploy may come to a new WAR before the Manager does.
    if (/ManagerServlet\.check\(|HostConfig\.(deploy(WAR|Directory|Descriptor)|reload|undeploy)\(/.test(dump))
      return 'starting'
    return dump.includes('ManagerServlet.doPut(') ? 'receiving' : 'idle'
  }

  async control(
    command: 'start' | 'stop' | 'reload' | 'undeploy',
    { path, version }: ContextName,
    signal?: AbortSignal,
  ): Promise<void> {
    await this.call({ command, query: { path, version }, kind: 'write', signal })
  }

  /** Sends a WAR, or with none has the Host deploy what is in its appBase. A FAIL is given, and not thrown. */
  deploy(query: Call['query'], upload?: Call['upload'], signal?: AbortSignal): Promise<Reply> {
    return this.#connection.call({ command: 'deploy', query, kind: 'write', upload, signal })
  }
}
