import { TcdError } from '../support/errors.js'
import { compareText } from '../support/text.js'
import { type Call, Connection, type ConnectionOptions, type Reply } from './connection.js'
import { type Deployment, parseList, parseServerInfo, type ServerInfo } from './replies.js'

export interface ContextName {
  path: string
  version: string
}

export interface UploadOptions {
  /** The version must not be on the server. */
  isNew?: boolean
  /** A descriptor on the server, of which a new version gets a copy. */
  config?: string
  /** More for the query, which only the witness reads. */
  parameters?: Record<string, string>
  signal?: AbortSignal
}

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

  /** A call whose FAIL is an error. */
  async call(call: Call): Promise<Reply> {
    const reply = await this.#connection.call(call)
    if (reply.ok) return reply
    throw new TcdError('manager-refused', `the Manager refused to ${call.command}: ${reply.message}`, SEE_LOG)
  }

  /** For text from the server, which might hold the Manager's own password. */
  hidePassword(text: string): string {
    return this.options.credentials.password?.hideIn(text) ?? text
  }

  async serverInfo(signal?: AbortSignal): Promise<ServerInfo> {
    return parseServerInfo((await this.call({ command: 'serverinfo', kind: 'read', signal })).lines)
  }

  /** The Manager's Host, and its applications. */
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

  /** The versions at one path, lowest first, as Tomcat orders them. */
  async versionsAt(path: string, signal?: AbortSignal): Promise<Deployment[]> {
    return (await this.list(signal)).filter((deployment) => deployment.path === path)
  }

  /** `list` shows an application that is starting as stopped. Only the Manager's threads tell the two apart. */
  async activity(): Promise<'receiving' | 'starting' | 'idle' | undefined> {
    const reply = await this.call({ command: 'threaddump', kind: 'read' }).catch(() => undefined)
    const dump = reply?.lines.join('\n') ?? ''
    if (!dump.includes('ManagerServlet.')) return undefined
    if (dump.includes('ManagerServlet.check(')) return 'starting'
    return dump.includes('ManagerServlet.doPut(') ? 'receiving' : 'idle'
  }

  async control(
    command: 'start' | 'stop' | 'reload' | 'undeploy',
    { path, version }: ContextName,
    signal?: AbortSignal,
  ): Promise<void> {
    await this.call({ command, query: { path, version }, kind: 'write', signal })
  }

  /**
   * With update=true alone, two uploads share one temporary file, and their race deletes the live WAR. With a tag too,
   * the second is refused and a cut one harms nothing. A new version has no WAR to lose, and needs no tagged copy.
   */
  upload({ path, version }: ContextName, upload: Call['upload'], options: UploadOptions): Promise<Reply> {
    const { isNew, config, parameters, signal } = options
    // A descriptor that is copied onto itself is emptied, so only a new version gets one.
    const how = isNew && version ? { config: config && `file:${config}` } : { update: 'true', tag: 'tcd' }
    return this.#connection.call({
      command: 'deploy',
      query: { path, version, ...how, ...parameters },
      kind: 'write',
      upload,
      signal,
    })
  }
}
