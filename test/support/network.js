import { once } from 'node:events'
import http from 'node:http'
import net from 'node:net'
import { onTestFinished } from 'vitest'

/** Puts a server on a free loopback port until the test ends, and gives its address. */
export async function listen(server) {
  const sockets = new Set()
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => {
    server.close()
    for (const socket of sockets) socket.destroy()
  })
  return `http://127.0.0.1:${server.address().port}`
}

export const serve = (handler) => listen(http.createServer(handler))

export async function freePort() {
  const server = net.createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

export function forward(
  request,
  response,
  origin,
  onReply = (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
) {
  const { pathname, search } = new URL(request.url, origin)
  const upstream = http.request(
    origin + pathname + search,
    { method: request.method, headers: request.headers, agent: false },
    onReply,
  )
  upstream.on('error', () => response.destroy())
  request.on('close', () => request.complete || upstream.destroy())
  request.pipe(upstream)
  return upstream
}

/** Stands in front of a real Tomcat and notes each request. `intercept` returns true for one that it has dealt with. */
export async function relay(server, intercept = () => false) {
  const requests = []
  const origin = await serve((request, response) => {
    requests.push({ method: request.method, url: request.url, headers: request.headers })
    if (!intercept(request, response)) forward(request, response, server.origin)
  })
  return { ...server, origin, url: `${origin}/manager/text`, requests }
}
