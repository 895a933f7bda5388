// Deploys example/ to a private Tomcat, and prints the page that it serves.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import path from 'node:path'
import { startServer } from './tomcats.js'

const root = path.dirname(import.meta.dirname)
const server = await startServer('10.1')
try {
  console.log(`Tomcat ${server.tomcat.version} is running at ${server.origin}\n\n$ tcd deploy`)
  const env = {
    ...process.env,
    TCD_URL: server.url,
    TCD_USERNAME: server.username,
    TCD_PASSWORD: server.password,
    TCD_HISTORY: path.join(server.base, 'history'),
    no_proxy: '127.0.0.1',
  }
  const tcd = spawn(process.execPath, [path.join(root, 'bin/run.js'), 'deploy'], {
    cwd: path.join(root, 'example'),
    env,
    stdio: 'inherit',
  })
  ;[process.exitCode] = await once(tcd, 'exit')
  if (process.exitCode === 0)
    console.log(`\n$ curl ${server.origin}/shop/\n${await (await fetch(`${server.origin}/shop/`)).text()}`)
} finally {
  await server.close()
}
