import v8 from 'node:v8'
import type { Dispatcher } from 'undici'
// undici's index also loads fetch, WebSocket, caches and mocks: three quarters of its start-up time.
import connect from 'undici/lib/api/api-connect.js'
import send from 'undici/lib/api/api-request.js'
import BaseDispatcher from 'undici/lib/dispatcher/dispatcher.js'

export { default as EnvHttpProxyAgent } from 'undici/lib/dispatcher/env-http-proxy-agent.js'

// Node does not exit until it has optimised undici's WebAssembly parser, which takes longer than `tcd stop` itself.
v8.setFlagsFromString('--liftoff-only')

// undici's index does the same. Proxy tunnels use `connect`.
Object.assign(BaseDispatcher.prototype, { request: send, connect })

type Options = Partial<Omit<Dispatcher.RequestOptions, 'origin' | 'path'>>

export function request(
  dispatcher: Dispatcher,
  { origin, pathname, search }: URL,
  options: Options,
): Promise<Dispatcher.ResponseData> {
  return dispatcher.request({ method: 'GET', origin, path: pathname + search, ...options })
}
