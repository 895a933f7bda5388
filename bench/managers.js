import { once } from 'node:events'
import http from 'node:http'

/** Simulated Managers on loopback: enough of the text API for a deploy, with no start-up time. */
export async function startManagers(count, release) {
  const servers = Array.from({ length: count }, () => {
    let listed = ''
    return http.createServer((request, response) => {
      if (!request.headers.authorization)
        return response.writeHead(401, { 'www-authenticate': 'Basic realm="bench"' }).end()
      const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1')
      request.resume().on('end', () => {
        if (request.method === 'PUT')
          listed = `${searchParams.get('path')}:running:0:${searchParams.get('path').slice(1)}`
        response.end(
          pathname.endsWith('serverinfo')
            ? `OK - Server info\nTomcat Version: [Apache Tomcat/${release}]`
            : `OK - done\n${listed}`,
        )
      })
    })
  })
  await Promise.all(servers.map((server) => once(server.listen(0, '127.0.0.1'), 'listening')))
  return {
    url: servers.map((server) => `http://127.0.0.1:${server.address().port}`).join(','),
    close: () => servers.forEach((server) => server.close()),
  }
}
