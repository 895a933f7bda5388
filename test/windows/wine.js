// Runs the Windows builds of Node and the JDK under Wine.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'

const PACKAGES = ['nodejs=20.20.0', 'openjdk=17.0.18']
const CACHE = path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache'), 'tcd-windows')
const PROGRAMS = path.join(CACHE, PACKAGES.join('-').replaceAll('=', '-'))
const PREFIX = path.join(CACHE, 'wine')

export const NODE = path.join(PROGRAMS, 'node.exe')
export const JDK = path.join(PROGRAMS, 'Library/lib/jvm')
export const JAVA = path.join(JDK, 'bin/java.exe')

/** Wine shows the root of the file system as drive Z. */
export const onWindows = (file) => `Z:${file.replaceAll('/', '\\')}`

// Nothing else is passed on, so that no proxy, JDK or setting of this machine reaches Windows.
const ENV = {
  PATH: process.env.PATH,
  HOME: os.homedir(),
  LC_ALL: 'C.UTF-8',
  WINEPREFIX: PREFIX,
  WINEDEBUG: '-all',
  WINEDLLOVERRIDES: 'mscoree=;mshtml=',
  JAVA_HOME: onWindows(JDK),
}

const show = (program, args, env) => execFileSync(program, args, { stdio: 'inherit', env })

/** A folder that an interrupted run left half filled is made again. */
function setUpOnce(folder, fill) {
  if (fs.existsSync(`${folder}.ready`)) return
  fs.rmSync(folder, { recursive: true, force: true })
  fill()
  fs.writeFileSync(`${folder}.ready`, '')
}

/** Installs whatever is missing of Wine, Node and the JDK. */
export function installWindows() {
  if (!fs.existsSync('/usr/lib/wine/wine64')) {
    const [asRoot, ...apt] = [...(process.getuid() === 0 ? [] : ['sudo']), 'env', 'DEBIAN_FRONTEND=noninteractive']
    show(asRoot, [...apt, 'apt-get', 'update', '-qq'])
    show(asRoot, [...apt, 'apt-get', 'install', '-y', '-qq', '--no-install-recommends', 'wine', 'wine64'])
  }
  fs.mkdirSync(CACHE, { recursive: true })
  setUpOnce(PROGRAMS, () => {
    const source = ['-c', 'conda-forge', '--platform', 'win-64', '--no-deps']
    try {
      show('micromamba', ['create', '-qy', '-p', PROGRAMS, ...source, ...PACKAGES])
    } catch (error) {
      throw error.code === 'ENOENT' ? new Error('The Windows tests need micromamba on PATH.') : error
    }
  })
  setUpOnce(PREFIX, () => {
    show('wine', ['reg', 'add', 'HKCU\\Software\\Wine', '/v', 'Version', '/d', 'win10', '/f'], ENV)
    awaitWineServer()
  })
}

/** Wine's server ends by itself, soon after the last Windows program. */
export const awaitWineServer = () => show('wineserver', ['--wait'], ENV)

/** Starts a Windows program. Its output goes through files, since under Wine Node cannot write to a Unix pipe. */
export function startProgram(program, args, { cwd, env } = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'tcd-wine-'))
  const files = ['stdout', 'stderr'].map((name) => path.join(folder, name))
  const outputs = files.map((file) => fs.openSync(file, 'a'))
  const child = spawn('wine', [program, ...args], { cwd, env: { ...ENV, ...env }, stdio: ['ignore', ...outputs] })
  outputs.forEach((output) => fs.closeSync(output))
  let last
  const printed = () => {
    if (last) return last
    const [stdout, stderr] = files.map((file) => fs.readFileSync(file, 'utf8'))
    return { stdout, stderr, output: stdout + stderr }
  }
  const ended = once(child, 'close').then(([code]) => {
    last = printed()
    fs.rmSync(folder, { recursive: true })
    return { code, ...last }
  })
  const stop = (signal = 'SIGKILL') => {
    child.kill(signal)
    return ended
  }
  return { printed, ended, stop }
}

export const startNode = (args, options) =>
  startProgram(NODE, ['--require', onWindows(path.join(import.meta.dirname, 'preload.cjs')), ...args], options)
