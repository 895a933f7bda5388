import { execFileSync } from 'node:child_process'
import path from 'node:path'
import { writeFile } from '../lib/support/files.js'
import { jdk } from '../scripts/tomcats.js'
import { addJars, makeApp } from './make-app.js'
import { measure } from './measure.js'

export const here = (name) => path.join(import.meta.dirname, name)

export const env = { ...process.env, JAVA_HOME: jdk.home, no_proxy: '127.0.0.1' }

export const tcdAt =
  (root) =>
  (cwd, ...args) =>
    measure([process.execPath, path.join(root, 'bin/run.js'), ...args], { cwd, env })

export const tcd = tcdAt(here('..'))

export const maven = (cwd, ...args) => measure(['mvn', '-B', '-q', ...args], { cwd, env })

export const ant = (cwd, { tomcat }, ...args) =>
  measure(['ant', '-q', '-f', here('ant.xml'), `-Dbasedir=${cwd}`, `-Dtomcat.home=${tomcat.home}`, ...args], {
    cwd,
    env,
  })

export const settingsFor = ({ url, username, password }, webapp) =>
  `webapp=${webapp}\npath=/bench\nurl=${url}\nusername=${username}\npassword=${password}\n`

export function projectIn(folder, server, pages, copiesOfJars = 1) {
  makeApp(path.join(folder, 'app'), pages)
  addJars(path.join(folder, 'app'), copiesOfJars)
  writeFile(path.join(folder, 'deployer.properties'), settingsFor(server, 'app'))
  return folder
}

/** Commits all but the jars, as projects do. */
export function committed(cwd) {
  writeFile(path.join(cwd, '.gitignore'), '*.jar\n*build/\ntarget/\n.tcd/\n')
  const identity = ['-c', 'user.name=tcd', '-c', 'user.email=tcd@example.invalid']
  for (const words of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'bench']])
    execFileSync('git', words, { cwd, stdio: 'ignore' })
  return cwd
}
