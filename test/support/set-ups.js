// Tomcats that are set up as operators do it.
import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import { afterAll, beforeAll } from 'vitest'
import { getTomcat, jdk, startServer } from '../../scripts/tomcats.js'
import { writeFiles } from './project.js'

const IS_ROOT = process.getuid() === 0
const NOBODY = 65534

/** Runs a Tomcat for the tests of one `describe`, and gives the function that gives it. */
export function useServer(start) {
  let server
  beforeAll(async () => (server = await start()))
  afterAll(() => server?.close())
  return () => server
}

export const edit = (file, from, to) => fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(from, to))

export const setOnHost = (base, attributes) => edit(`${base}/conf/server.xml`, '<Host ', `$&${attributes} `)

export const scanEverySecond = (base) => edit(`${base}/conf/server.xml`, '<Engine', '$& backgroundProcessorDelay="1"')

/** Starts a Tomcat whose JVM is run by the shell words `prefix`. It also gives its log, and the id of its process. */
export async function startThrough(prefix, release, { jdk: java = jdk, ...options } = {}) {
  const home = fs.mkdtempSync(`${os.tmpdir()}/tcd-launcher-`)
  writeFiles(home, { 'bin/java': `#!/bin/sh\necho $$ > pid\nexec ${prefix} '${java.home}/bin/java' "$@"\n` })
  fs.chmodSync(`${home}/bin/java`, 0o755)
  const log = []
  const server = await startServer(release, { ...options, jdk: { ...java, home }, onLog: (line) => log.push(line) })
  const close = async () => {
    execFileSync('chmod', ['-R', 'u+w', server.base])
    await server.close()
    fs.rmSync(home, { recursive: true })
  }
  return { ...server, log, close, pid: () => Number(fs.readFileSync(`${server.base}/pid`, 'utf8')) }
}

/** Starts a Tomcat as a user who is not root, and who may write only the folders `writable` of its base. */
export async function startAsService(release, writable, { configure, ...options } = {}) {
  const installed = release.home ? release : await getTomcat(release)
  // That user may not be able to read the cache.
  const home = fs.mkdtempSync(`${os.tmpdir()}/tcd-home-`)
  execFileSync('cp', ['-RL', `${installed.home}/bin`, `${installed.home}/lib`, home])
  execFileSync('chmod', ['-R', 'a+rX', home])
  const setRights = async (base, tomcat) => {
    await configure?.(base, tomcat)
    for (const folder of writable) fs.mkdirSync(`${base}/${folder}`, { recursive: true })
    fs.writeFileSync(`${base}/pid`, '')
    execFileSync('chmod', ['-R', 'a+rX,a-w', base])
    execFileSync('chmod', ['-R', 'u+w', 'pid', ...writable], { cwd: base })
    if (IS_ROOT) execFileSync('chown', ['-R', `${NOBODY}:${NOBODY}`, ...writable], { cwd: base })
  }
  const prefix = IS_ROOT ? `setpriv --reuid=${NOBODY} --regid=${NOBODY} --clear-groups` : ''
  const server = await startThrough(prefix, { ...installed, home }, { ...options, configure: setRights })
  return { ...server, close: () => server.close().finally(() => fs.rmSync(home, { recursive: true })) }
}

/** Takes from such a Tomcat the right to write a file or a folder: it becomes root's, or else read-only. */
export function forbidWriting(file) {
  if (IS_ROOT) execFileSync('chown', ['-R', '0:0', file])
  else execFileSync('chmod', ['-R', 'a-w', file])
}

export function allowWriting(file) {
  if (IS_ROOT) execFileSync('chown', ['-R', `${NOBODY}:${NOBODY}`, file])
  else execFileSync('chmod', ['-R', 'u+w', file])
}

export const addStoreConfig = (base) =>
  edit(
    `${base}/conf/server.xml`,
    '<GlobalNamingResources>',
    '<Listener className="org.apache.catalina.storeconfig.StoreConfigLifecycleListener"/>$&',
  )

/** Each context that gets this pool tries to connect as it starts, and logs the name of the driver. */
const POOL = `<Context><Resource name="jdbc/shop" type="javax.sql.DataSource" url="jdbc:none:shop"
  factory="org.apache.tomcat.jdbc.pool.DataSourceFactory" driverClassName="demo.PoolDriver"/></Context>`

/** It runs as a user of its own, and has StoreConfig and a pool in conf/context.xml. */
export const startManaged = (release) =>
  startAsService(release, ['webapps', 'work', 'conf', 'temp'], {
    configure: (base) => {
      addStoreConfig(base)
      writeFiles(base, { 'conf/context.xml': POOL })
    },
  })

/** It unpacks no WAR. Like every Tomcat of the tests, it has no JreMemoryLeakPreventionListener. */
export const startPacked = (release, options) =>
  startThrough('', release, { ...options, configure: (base) => setOnHost(base, 'unpackWARs="false"') })

/** It follows Tomcat's security how-to: it hides its version, ignores a WAR's context.xml, and has no autoDeploy. */
export const startHardened = (release) =>
  startThrough('', release, {
    autoDeploy: false,
    configure: (base) => {
      setOnHost(base, 'deployXML="false"')
      writeFiles(base, {
        'conf/Catalina/localhost/manager.xml': '<Context privileged="true"/>',
        'lib/org/apache/catalina/util/ServerInfo.properties': 'server.info=Server',
      })
    },
  })
