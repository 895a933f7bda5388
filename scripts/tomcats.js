// Fetched Tomcats and private servers for the demo, the benchmark and the tests, from the built tcd.
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { Settings } from '../lib/settings/settings.js'
import { fetchTomcat } from '../lib/toolchain/fetch.js'
import { findJdk } from '../lib/toolchain/jdk.js'
import { MANAGER_USER, prepareBase, startTomcat } from '../lib/toolchain/server.js'
import { tomcatOfVersion } from '../lib/toolchain/tomcat.js'

const settings = new Settings({ given: new Map(), cwd: import.meta.dirname, env: process.env })

export const jdk = await findJdk(settings)

export async function getTomcat(version) {
  const tomcat = tomcatOfVersion(settings, version, 'a script')
  const events = { step: console.error, detail: console.error, progress() {} }
  await fetchTomcat(tomcat, { settings, events, signal: new AbortController().signal })
  return tomcat
}

/**
 * Starts a Tomcat, given as such or as a version, with a Manager on a free loopback port. `configure(base, tomcat)` may
 * change its files first. `restart` keeps the files and the port.
 */
export async function startServer(version, { configure, ...options } = {}) {
  const tomcat = version.home ? version : await getTomcat(version)
  const base = fs.mkdtempSync(path.join(os.tmpdir(), 'tcd-server-'))
  const password = prepareBase(base, tomcat)
  await configure?.(base, tomcat)
  let running = await startTomcat({ tomcat, jdk, base, port: 0, ...options })
  const { origin } = running
  const restart = async () => {
    await running.stop()
    running = await startTomcat({ tomcat, jdk, base, ...options, port: Number(new URL(origin).port) })
  }
  const close = async () => {
    await running.stop()
    fs.rmSync(base, { recursive: true, force: true })
  }
  return { tomcat, base, origin, url: `${origin}/manager/text`, username: MANAGER_USER, password, restart, close }
}
