import { spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { Settings } from '../../src/settings/settings.js'
import { withZip } from '../../src/formats/zip.js'

export const ROOT = path.resolve(import.meta.dirname, '../..')
export const BIN = path.join(ROOT, 'bin/run.js')
/** Nothing listens here, so a test that forgets its server reaches nobody. */
export const NOWHERE = 'http://127.0.0.1:1'

const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(TCD_(?!CACHE)|GITHUB_|CATALINA_|NO_COLOR|(https?|no)_proxy$)/i.test(name),
  ),
)

export function temporaryFolder(name = 'project') {
  const parent = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'tcd-test-')))
  onTestFinished(() => fs.rmSync(parent, { recursive: true, force: true }))
  fs.mkdirSync(path.join(parent, name))
  return path.join(parent, name)
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true })
    fs.writeFileSync(path.join(folder, name), content)
  }
  return folder
}

/** Starts a program; `ended` gives its exit code and output. */
export function launch(program, args, options) {
  const child = spawn(program, args, { ...options, env: { ...cleanEnv, ...options?.env } })
  const seen = { stdout: '', stderr: '', output: '' }
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      seen[stream] += text
      seen.output += text
    })
  }
  onTestFinished(() => void child.kill())
  return { child, seen, ended: once(child, 'close').then(([code]) => ({ code, ...seen })) }
}

/** A project whose application is `files`, with a context path of its own, set up for `server` if one is given. */
export function project(files = {}, { server, name, ...settings } = {}) {
  const dir = temporaryFolder(name)
  const connection = server
    ? { url: server.url, username: server.username, password: server.password }
    : { url: NOWHERE }
  const all = {
    webapp: 'web',
    path: `/app-${randomUUID().slice(0, 8)}`,
    'tomcat.mirror': NOWHERE,
    ...connection,
    ...settings,
  }
  const properties = Object.entries(all)
    .filter(([, value]) => value !== undefined)
    .map((setting) => setting.join('='))
  writeFiles(dir, { 'deployer.properties': properties.join('\n') })
  const self = {
    dir,
    path: all.path,
    war: path.join(dir, 'build/webapp', `${all.path}.war`),
    exploded: path.join(dir, 'build/webapp', all.path ?? ''),
    file: (relative) => path.join(dir, relative),
    write: (more) => writeFiles(path.join(dir, 'web'), more),
    start: (args, env) => launch(process.execPath, [BIN, ...args], { cwd: dir, env }),
    /** A last argument that is an object holds environment variables. */
    run: (...args) =>
      (typeof args.at(-1) === 'object' ? self.start(args.slice(0, -1), args.at(-1)) : self.start(args)).ended,
    async json(...args) {
      const { code, stdout } = await self.run('--json', ...args)
      return { ...JSON.parse(stdout), code }
    },
    async ok(...args) {
      const result = await self.run(...args)
      expect(result.code, result.output).toBe(0)
      return result
    },
    get: (page, origin = server.origin) => get(origin + all.path + page),
  }
  self.write(files)
  return self
}

export async function get(address, options) {
  const reply = await fetch(address, { redirect: 'manual', ...options })
  return { status: reply.status, body: (await reply.text()).trim() }
}

export const entriesOf = (war) =>
  withZip(war, (zip) => Object.fromEntries(zip.entries.map((entry) => [entry.name, zip.read(entry)])))

export function settingsIn(cwd, given = {}, env = {}, more = {}) {
  return new Settings({
    cwd,
    env,
    given: new Map(Object.entries(given).map(([key, text]) => [key, { text, origin: '-D' }])),
    ...more,
  })
}

/** The variables of a machine on which any attempt to run Java fails, though a JDK's files may be found. */
export function withoutJava() {
  return { PATH: temporaryFolder('bin'), JAVA_HOME: '', TCD_JAVA_HOME: '/no/such/jdk' }
}
