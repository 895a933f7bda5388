import { createRequire } from 'node:module'
import v8 from 'node:v8'
import type { Dispatcher, EnvHttpProxyAgent as ProxyAwareAgent } from 'undici'

// Node does not exit until it has optimised undici's WebAssembly parser, which takes longer than `tcd stop` itself.
v8.setFlagsFromString('--liftoff-only')

// undici's index also loads fetch, WebSocket, caches and mocks: three quarters of its start-up time.
const require = createRequire(import.meta.url)
const { prototype } = require('undici/lib/dispatcher/dispatcher.js') as typeof Dispatcher
// As the index does. Proxy tunnels use `connect`.
prototype.request = require('undici/lib/api/api-request.js') as Dispatcher['request']
prototype.connect = require('undici/lib/api/api-connect.js') as Dispatcher['connect']

export const EnvHttpProxyAgent = require('undici/lib/dispatcher/env-http-proxy-agent.js') as typeof ProxyAwareAgent

type Options = Partial<Omit<Dispatcher.RequestOptions, 'origin' | 'path'>>

export function request(
  dispatcher: Dispatcher,
  { origin, pathname, search }: URL,
  options: Options,
): Promise<Dispatcher.ResponseData> {
  return dispatcher.request({ method: 'GET', origin, path: pathname + search, ...options })
}
