import fs from 'node:fs'
import path from 'node:path'
import { startServer } from '../../scripts/tomcats.js'

const VISITOR = '<user username="visitor" password="no-role-here" roles="guest"/>'

/** The Manager application as Tomcat ships it, in place of tcd's minimal one. */
export function useStockManager(base, tomcat) {
  fs.rmSync(path.join(base, 'webapps/manager'), { recursive: true })
  fs.cpSync(path.join(tomcat.home, 'webapps/manager'), path.join(base, 'webapps/manager'), { recursive: true })
  const users = path.join(base, 'conf/tomcat-users.xml')
  fs.writeFileSync(users, fs.readFileSync(users, 'utf8').replace('</tomcat-users>', `${VISITOR}$&`))
}

/** One Tomcat of each line, shared by all tests; each test uses a context path of its own. */
export default async function setup({ provide }) {
  const lines = ['9.0', '10.1', '11.0']
  const servers = await Promise.all(
    lines.map((line) => startServer(line, { configure: useStockManager, jvmOptions: ['-Dshop.timeout=5'] })),
  )
  provide('servers', JSON.parse(JSON.stringify(Object.fromEntries(lines.map((line, index) => [line, servers[index]])))))
  return () => Promise.all(servers.map((server) => server.close()))
}
