import fs from 'node:fs'
import { pipeline } from 'node:stream/promises'
import { EnvHttpProxyAgent, interceptors, request } from 'undici'
import { authorizationIn } from '../settings/secret.js'
import type { Events } from '../support/events.js'

export async function download(address: string, file: string, events: Events): Promise<void> {
  const agent = new EnvHttpProxyAgent({ proxyTunnel: false, headersTimeout: 60_000, bodyTimeout: 60_000 })
  try {
    const dispatcher = agent.compose(interceptors.redirect({ maxRedirections: 5 }))
    const { statusCode, headers, body } = await request(address, { dispatcher, headers: authorizationIn(address) })
    if (statusCode !== 200) throw new Error(`HTTP ${statusCode}`)
    const output = fs.createWriteStream(file)
    const total = Number(headers['content-length'] ?? 0)
    output.on('drain', () => events.progress('Downloading', output.bytesWritten, total, 'bytes'))
    await pipeline(body, output)
  } finally {
    await agent.destroy()
  }
}
