import type { Dispatcher } from 'undici'
import { request } from '../manager/undici.js'
import { authorizationIn } from '../settings/secret.js'
import { attempt } from '../support/errors.js'

/** How one address is requested. */
export interface Visitor {
  dispatcher: Dispatcher
  headers: Record<string, string>
  /** The context path, as it stands in an address. Redirects are followed only below it. */
  prefix: string
  /** By name. They last from one try to the next, so that a check starts one session at most. */
  cookies: Map<string, string>
  /** The text to look for in an answer. */
  wanted?: string
}

export interface Answer {
  /** The address that gave it, after the redirects that were followed. */
  url: URL
  status: number
  /** The target of a redirect that was not followed. */
  location?: URL
  /** The redirects within the application did not end. */
  isLoop?: boolean
  isRedirected?: boolean
  hasText?: boolean
  hasLoginForm?: boolean
}

const MOST_REDIRECTS = 8
const LONGEST_BODY = 8 << 20
const FORM_WAIT_MS = 1_000

/** Requests an address as a browser would, following redirects within the application. */
export async function visit(address: string, visitor: Visitor, signal: AbortSignal): Promise<Answer> {
  const first = new URL(address)
  let url = first
  for (let redirects = 0; ; redirects++) {
    const cookies = [visitor.headers.cookie, ...[...visitor.cookies].map((pair) => pair.join('='))].filter(Boolean)
    const headers = {
      ...authorizationIn(address),
      ...visitor.headers,
      ...(redirects > 0 && visitor.headers['tcd-gate'] && { 'tcd-redirected': 'true' }),
      ...(cookies.length > 0 && { cookie: cookies.join('; ') }),
    }
    const reply = await request(visitor.dispatcher, url, { signal, headers })
    const { statusCode: status, body } = reply
    body.on('error', () => {})
    keepCookies(reply.headers['set-cookie'], visitor.cookies)
    const found = status < 300 ? await search(reply, visitor).finally(() => body.destroy()) : void body.destroy()
    const target = String(reply.headers.location ?? '')
    if (status < 300 || status >= 400 || !target || !URL.canParse(target, url.href))
      return { url, status, isRedirected: redirects > 0, ...found }
    const location = new URL(target, url)
    if (!isWithin(location, first, visitor)) return { url, status, location }
    if (redirects === MOST_REDIRECTS) return { url, status, location, isLoop: true }
    url = new URL(first.origin + location.pathname + location.search)
  }
}

/** An application behind a proxy writes its addresses with the scheme and the host that the headers gave it. */
export function isWithin(location: URL, first: URL, { headers, prefix }: Pick<Visitor, 'headers' | 'prefix'>): boolean {
  const scheme = headers['x-forwarded-proto'] ?? /proto="?(\w+)/i.exec(headers.forwarded ?? '')?.[1]
  const hosts = [headers.host, headers['x-forwarded-host'], /host="?([^;"]+)/i.exec(headers.forwarded ?? '')?.[1]]
  const names = hosts.flatMap((host) => host?.replace(/:\d+$/, '').toLowerCase() ?? [])
  const isForwarded = scheme !== undefined && location.protocol === `${scheme.toLowerCase()}:`
  const isSameHost =
    names.includes(location.hostname) ||
    (isForwarded ? location.hostname === first.hostname : location.host === first.host)
  const isBelow = ({ pathname }: URL): boolean => `${pathname.replace(/;.*/, '')}/`.startsWith(`${prefix}/`)
  // A load balancer may show the application under another path, which tcd cannot know.
  return (isForwarded || location.protocol === first.protocol) && isSameHost && (isBelow(location) || !isBelow(first))
}

function keepCookies(header: string | string[] | undefined, cookies: Map<string, string>): void {
  for (const line of [header ?? []].flat()) {
    const [, name, value = ''] = /^\s*([^=;\s]+)\s*=([^;]*)/.exec(line) ?? []
    if (name && /;\s*max-age=(0|-)/i.test(line)) cookies.delete(name)
    else if (name) cookies.set(name, value)
  }
}

/** The body is read only if something is looked for in it, since some answers never end. */
async function search({ headers, body }: Dispatcher.ResponseData, visitor: Visitor): Promise<Partial<Answer>> {
  const { wanted } = visitor
  const type = String(headers['content-type'])
  const mayBeForm = visitor.cookies.size > 0
  if (wanted === undefined && !mayBeForm) return {}
  const impatience = wanted === undefined ? setTimeout(() => body.destroy(), FORM_WAIT_MS) : undefined
  const decoder = attempt(() => new TextDecoder(/charset="?([\w-]+)/i.exec(type)?.[1])) ?? new TextDecoder()
  let text = ''
  try {
    for await (const piece of body as AsyncIterable<Buffer>) {
      text += decoder.decode(piece, { stream: true })
      if (text.length > LONGEST_BODY || (!mayBeForm && wanted && text.includes(wanted))) break
    }
  } catch {
    // What has arrived is searched.
  }
  clearTimeout(impatience)
  return {
    hasText: wanted === undefined || text.includes(wanted),
    hasLoginForm: mayBeForm && readsAsLoginForm(text, String(headers['cache-control'])),
  }
}

/** Judges by the page where the helper cannot be asked. Tomcat marks the answer for any guarded path as private, unless the page says otherwise. */
export const readsAsLoginForm = (html: string, cacheControl: string): boolean =>
  /<form\b[^>]{0,500}j_security_check/i.test(html) ||
  (cacheControl === 'private' && /j_(security_check|username|password)|type=["']?password/i.test(html))
