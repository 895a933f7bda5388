import fs from 'node:fs'
import { pipeline } from 'node:stream/promises'
import { EnvHttpProxyAgent, interceptors, request } from 'undici'
import { proxiesOf, trustOf } from '../settings/network.js'
import { authorizationIn } from '../settings/secret.js'
import type { Run } from '../settings/run.js'

export async function download(address: string, file: string, { settings, events, signal }: Run): Promise<void> {
  const trust = trustOf(settings)
  const agent = new EnvHttpProxyAgent({
    ...{ connect: trust, requestTls: trust, proxyTls: trust, proxyTunnel: false, ...proxiesOf(settings.env) },
    ...{ headersTimeout: 60_000, bodyTimeout: 60_000 },
  })
  // A request heeds its signal only once it is connected.
  const hangUp = (): void => void agent.destroy()
  signal.addEventListener('abort', hangUp)
  try {
    const dispatcher = agent.compose(interceptors.redirect({ maxRedirections: 5 }))
    const { statusCode, headers, body } = await request(address, {
      dispatcher,
      signal,
      headers: authorizationIn(address),
    })
    if (statusCode !== 200) throw new Error(`HTTP ${statusCode}`)
    const output = fs.createWriteStream(file)
    const total = Number(headers['content-length'] ?? 0)
    output.on('drain', () => events.progress('Downloading', output.bytesWritten, total, 'bytes'))
    await pipeline(body, output)
  } finally {
    signal.removeEventListener('abort', hangUp)
    await agent.destroy()
  }
}
