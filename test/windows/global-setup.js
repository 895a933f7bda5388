import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { MANAGER_USER, prepareBase } from '../../lib/toolchain/server.js'
import { getTomcat } from '../../scripts/tomcats.js'
import { useStockManager } from '../support/global-setup.js'
import { awaitWineServer, installWindows, JAVA, onWindows, startProgram } from './wine.js'

const ROOT = path.resolve(import.meta.dirname, '../..')

/** Gives the entry of the package as `npm pack` makes it and `npm install` installs it. */
function installPackage(folder) {
  const npm = (cwd, ...args) => execFileSync('npm', [...args, '--silent'], { cwd, encoding: 'utf8' }).trim()
  fs.mkdirSync(folder)
  fs.writeFileSync(path.join(folder, 'package.json'), '{}')
  const tarball = npm(ROOT, 'pack', '--ignore-scripts', '--pack-destination', folder).split('\n').at(-1)
  npm(folder, 'install', '--prefer-offline', '--no-audit', `./${tarball}`)
  return path.join(folder, 'node_modules/tcd/bin/run.js')
}

/** Starts a Tomcat on the Windows JDK. Its Host looks for changes each second. */
async function startTomcat(tomcat, base, { unpackWARs }) {
  const password = prepareBase(base, tomcat)
  useStockManager(base, tomcat)
  const serverXml = path.join(base, 'conf/server.xml')
  const configured = fs
    .readFileSync(serverXml, 'utf8')
    .replace('<Engine ', '$&backgroundProcessorDelay="1" ')
    .replace('<Host ', `$&unpackWARs="${unpackWARs}" `)
  fs.writeFileSync(serverXml, configured)
  const jars = ['bootstrap.jar', 'tomcat-juli.jar'].map((jar) => onWindows(path.join(tomcat.home, 'bin', jar)))
  const { printed, ended, stop } = startProgram(JAVA, [
    ...['-XX:TieredStopAtLevel=1', '-Dtcd.port=0', '-Dtcd.autoDeploy=true'],
    ...[`-Dcatalina.home=${onWindows(tomcat.home)}`, `-Dcatalina.base=${onWindows(base)}`],
    ...['-cp', jars.join(';'), 'org.apache.catalina.startup.Bootstrap', 'start'],
  ])
  for (;;) {
    const port = /Starting ProtocolHandler \["http-.*-(\d+)"\]/.exec(printed().output)?.[1]
    const origin = `http://127.0.0.1:${port}`
    if (port) return { server: { base, origin, url: `${origin}/manager/text`, username: MANAGER_USER, password }, stop }
    if (await Promise.race([ended, sleep(200)])) throw new Error(`Tomcat did not start:\n${printed().output}`)
  }
}

export default async function setup({ provide }) {
  installWindows()
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'tcd-windows-'))
  const running = []
  const tearDown = async () => {
    await Promise.all(running.map(({ stop }) => stop()))
    awaitWineServer()
    fs.rmSync(folder, { recursive: true, force: true })
  }
  try {
    const tomcat = await getTomcat('10.1')
    const profile = path.join(folder, 'Zoë Иванова')
    fs.cpSync(tomcat.home, path.join(profile, 'tcd/tomcat', tomcat.version), { recursive: true })
    fs.mkdirSync(path.join(profile, 'Temp'))
    const bin = installPackage(path.join(folder, 'Programme für Entwickler'))
    running.push(await startTomcat(tomcat, path.join(folder, 'Tomcat für Tests'), { unpackWARs: true }))
    running.push(await startTomcat(tomcat, path.join(folder, 'Tomcat gepackt'), { unpackWARs: false }))
    const [unpacking, packed] = running.map(({ server }) => server)
    provide('windows', { bin, profile, tomcat, unpacking, packed })
  } catch (error) {
    await tearDown()
    throw error
  }
  return tearDown
}
