import { setTimeout as sleep } from 'node:timers/promises'
import type { Dispatcher } from 'undici'
import { hideSecrets } from '../settings/secret.js'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import type { Events } from '../support/events.js'
import { printable } from '../support/text.js'
import { type Authorizer, authorizerFor, type Credentials, isStale } from './authentication.js'
import { isTemporary, networkFailure, noPassword, notAManager, statusFailure } from './failures.js'
import { request } from './undici.js'
import { piecesOf, sizeOf, type Upload } from './upload.js'

export interface Reply {
  ok: boolean
  /** The first line, without its OK or FAIL. */
  message: string
  lines: string[]
}

/** A verdict is a line such as "FAIL - …", whose first word is translated. */
export const hasSecondVerdict = ({ lines }: Reply): boolean => lines.some((line) => /^\S+ - /.test(line))

export interface Call {
  command: string
  /** A parameter is left out if it is undefined or empty. null sends it with no value. */
  query?: Record<string, string | undefined | null>
  /** A call that only reads may be repeated. One that writes is sent once, and may take long. */
  kind: 'read' | 'write'
  upload?: Upload
  signal?: AbortSignal
}

export interface ConnectionOptions {
  url: string
  /** The name that chooses a Host, in place of the address's. */
  virtualHost?: string
  credentials: Credentials
  dispatcher: Dispatcher
  settings: Settings
  events: Events
}

const TIMEOUTS = { read: 'timeout', write: 'timeout.start' } as const
const RETRY_DELAYS_MS = [300, 900]
const LARGEST_REPLY = 16 << 20
const ENTITIES: Record<string, string> = { lt: '<', gt: '>', quot: '"', amp: '&', '#39': "'", '#47': '/' }

/** Requests to one Manager: authentication, retries and the shape of a reply. */
export class Connection {
  #authorize?: Authorizer

  constructor(private readonly options: ConnectionOptions) {}

  async call(call: Call): Promise<Reply> {
    for (let attempt = 0; ; attempt++) {
      try {
        return await this.#exchange(call)
      } catch (error) {
        const failure = networkFailure(error, this.options.url, TIMEOUTS[call.kind])
        if (call.kind === 'write' || !isTemporary(failure) || attempt === RETRY_DELAYS_MS.length) throw failure
        await sleep(RETRY_DELAYS_MS[attempt])
      }
    }
  }

  /** The first request has no credentials, so that a password goes out only in the form that the server asks for. */
  async #exchange(call: Call, mayRenew = true): Promise<Reply> {
    const { url, credentials } = this.options
    const hadCredentials = this.#authorize !== undefined
    const { statusCode, headers, body } = await this.#send(call)
    this.options.events.detail(`${call.upload ? 'PUT' : 'GET'} ${url}/${call.command}: HTTP ${statusCode}`)
    if (statusCode === 200) return this.#parse(await this.#read(body, call), String(headers['content-type']))
    body.on('error', () => {}).destroy()
    if (statusCode === 401 && !credentials.password) throw noPassword()
    const challenge = String(headers['www-authenticate'] ?? '')
    if (statusCode === 401 && (!hadCredentials || (mayRenew && isStale(challenge)))) {
      this.#authorize = authorizerFor(challenge, credentials)
      if (this.#authorize) return this.#exchange(call, !hadCredentials)
    }
    throw statusFailure(statusCode, headers, url, credentials.username)
  }

  #send({ command, query = {}, kind, upload, signal }: Call): Promise<Dispatcher.ResponseData> {
    const pairs = Object.entries(query).flatMap(([name, value]) =>
      value || value === null ? `${name}=${encodeURIComponent(value ?? '')}` : [],
    )
    const address = new URL(`${this.options.url}/${command}${pairs.length > 0 ? '?' : ''}${pairs.join('&')}`)
    const method = upload ? 'PUT' : 'GET'
    const size = upload ? sizeOf(upload) : 0
    const headers = {
      'accept-language': 'en',
      'user-agent': 'tcd',
      ...(this.options.virtualHost && { host: this.options.virtualHost }),
      ...(this.#authorize && { authorization: this.#authorize(method, address.pathname + address.search) }),
      ...(upload && { 'content-length': String(size), 'content-type': 'application/octet-stream' }),
    }
    // undici starts this clock anew whenever an upload moves.
    const timeout = this.options.settings.get(TIMEOUTS[kind]) * 1000
    const body = upload && (piecesOf(upload) as unknown as Dispatcher.DispatchOptions['body'])
    return request(this.options.dispatcher, address, {
      method,
      headers,
      body,
      signal,
      headersTimeout: timeout,
      bodyTimeout: timeout,
    })
  }

  async #read(body: Dispatcher.ResponseData['body'], { kind }: Call): Promise<string> {
    const pieces: Buffer[] = []
    const deadline = Date.now() + this.options.settings.get(TIMEOUTS[kind]) * 1000
    let size = 0
    for await (const piece of body as AsyncIterable<Buffer>) {
      if ((size += piece.length) > LARGEST_REPLY)
        throw notAManager(this.options.url, `its reply is larger than ${LARGEST_REPLY >> 20} MB`)
      if (Date.now() > deadline)
        throw new TcdError(
          'timeout',
          `${this.options.url} timed out: its reply does not end`,
          'check the address and the server, or raise timeout',
        )
      pieces.push(piece)
    }
    return Buffer.concat(pieces).toString()
  }

  #parse(text: string, type: string): Reply {
    const { url, credentials } = this.options
    const [first = '', ...lines] = printable(text).trimEnd().split('\n')
    // Only "OK -" is the same in every language; a failure is any other short word and a dash.
    const [, word, message = ''] = /^([^\s<{]{1,20}?)\s*[-–—－]\s*(.*)/.exec(first) ?? []
    if (!word || /html|json/.test(type) || (word === 'OK' && !first.startsWith('OK -')))
      throw notAManager(url, 'its reply is not "OK" or "FAIL"')
    const plain = message
      .slice(0, 1000)
      .replace(/&(lt|gt|quot|amp|#39|#47);/g, (_, name: string) => ENTITIES[name] ?? '')
    if (word === 'OK') return { ok: true, message: plain, lines }
    return { ok: false, message: hideSecrets(credentials.password?.hideIn(plain) ?? plain), lines }
  }
}
