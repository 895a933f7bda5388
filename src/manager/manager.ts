import { serverError } from '../support/errors.js'
import { compareText } from '../support/text.js'
import { type Call, Connection, type ConnectionOptions, type Reply } from './connection.js'
import { type Deployment, parseList, parseServerInfo, type ServerInfo } from './replies.js'

export interface ContextName {
  path: string
  version: string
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
    throw serverError('manager-refused', `the Manager refused to ${call.command}: ${reply.message}`, SEE_LOG)
  }

  /** Dumps of the JVM can hold passwords, the Manager's among them. */
  hideSecrets(line: string): string {
    const masked = line.replace(/((?:passw|pwd|secret|token|credential)[\w.-]*\s*[=:]\s*)\S.*/i, '$1********')
    return this.options.credentials.password?.hideIn(masked) ?? masked
  }

  async serverInfo(signal?: AbortSignal): Promise<ServerInfo> {
    return parseServerInfo((await this.call({ command: 'serverinfo', kind: 'question', signal })).lines)
  }

  async list(signal?: AbortSignal): Promise<Deployment[]> {
    const deployments = parseList((await this.call({ command: 'list', kind: 'question', signal })).lines)
    return deployments.sort((a, b) => compareText(a.path, b.path) || compareText(a.version, b.version))
  }

  /** The versions at one path, lowest first, as Tomcat orders them. */
  async versionsAt(path: string, signal?: AbortSignal): Promise<Deployment[]> {
    return (await this.list(signal)).filter((deployment) => deployment.path === path)
  }

  async control(
    command: 'start' | 'stop' | 'reload' | 'undeploy',
    { path, version }: ContextName,
    signal?: AbortSignal,
  ): Promise<void> {
    await this.call({ command, query: { path, version }, kind: 'order', signal })
  }

  /** Always with update=true: only then does Tomcat upload to a temporary file, so that a cut leaves no partial WAR. */
  upload({ path, version }: ContextName, upload: Call['upload'], signal?: AbortSignal): Promise<Reply> {
    return this.#connection.call({
      command: 'deploy',
      query: { path, version, update: 'true' },
      kind: 'order',
      upload,
      signal,
    })
  }
}
