import { once } from 'node:events'
import fs from 'node:fs'
import path from 'node:path'
import readline from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { stripVTControlCharacters } from 'node:util'
import type { Settings } from '../settings/settings.js'
import { errorCode, TcdError } from '../support/errors.js'
import type { Events } from '../support/events.js'
import { isFile, PACKAGE_ROOT } from '../support/files.js'
import type { Run } from '../settings/run.js'
import type { Jdk } from '../toolchain/jdk.js'
import { findOnPath, start } from '../toolchain/programs.js'
import { buildFailure } from './failure.js'
import { textIn } from './paths.js'
import type { Plan } from './plan.js'
import { type Tool, TOOLS } from './tools.js'

const MOST_LINES_KEPT = 20_000
const SECRET_VARIABLE = /^TCD_(PASSWORD|TLS_PASSPHRASE|URL)$/i
const onWindows = process.platform === 'win32'

const GRADLE_SCRIPT = path.join(PACKAGE_ROOT, 'jvm/gradle/report-wars.gradle')

/** The program that the plan runs: the user's own, the project's wrapper, or the installed tool. */
export function programOf(plan: Plan, settings: Settings, events: Events): string {
  const { program, tool, folder } = plan
  const found = program ? ownProgram(program, folder, settings) : usualProgram(tool as Tool, folder, settings, events)
  if (found) return found
  const isInstallable = tool && !/[/\\]|w$/.test(program ?? '')
  throw new TcdError(
    'no-build-tool',
    program
      ? `build.command names ${program}, which was not found`
      : `${plan.name} was not found, and the project has no wrapper`,
    isInstallable ? `${TOOLS[tool].install}, and put it on PATH` : `install ${program}, or correct build.command`,
  )
}

function ownProgram(program: string, folder: string, { env }: Settings): string | undefined {
  const endings = onWindows ? ['.exe', '.cmd', '.bat', ''] : ['']
  const local = endings.map((ending) => path.resolve(folder, program + ending)).find(isFile)
  return /[/\\]/.test(program) ? local : (findOnPath(program, env) ?? local)
}

function usualProgram(tool: Tool, folder: string, { env }: Settings, events: Events): string | undefined {
  const { wrapper, program } = TOOLS[tool]
  const script = path.join(folder, onWindows ? wrapper.windows : wrapper.posix)
  const installed = findOnPath(program, env)
  if (!isFile(script)) return installed
  const text = textIn(script)
  // Ignore files often keep a wrapper's jar out of the repository.
  const lacking = wrapper.needs.find((name) => text.includes(path.basename(name)) && !isFile(path.join(folder, name)))
  const fault = (lacking && `lacks ${lacking}`) ?? (!onWindows && /^#!.*\r\n/.test(text) && 'has Windows line ends')
  if (!fault) return script
  if (installed) events.warn(`${path.basename(script)} ${fault}, so the installed ${program} runs in its place`)
  return installed
}

/** Runs the tool and gives its output, or fails with its errors. */
export async function runTool(
  { settings, events, signal }: Run,
  plan: Plan,
  program: string,
  jdk?: Jdk,
): Promise<string[]> {
  const isOffline = settings.get('offline')
  const args = [
    ...(isOffline && plan.tool ? ['--offline'] : []),
    ...(plan.tool === 'gradle' ? ['--init-script', GRADLE_SCRIPT] : []),
    ...plan.args,
  ]
  const env = {
    ...Object.fromEntries(Object.entries(settings.env).filter(([name]) => !SECRET_VARIABLE.test(name))),
    ...(jdk && { JAVA_HOME: jdk.home }),
    ...(isOffline && { TCD_OFFLINE: 'true' }),
    // Most builds are over before the optimising compiler has paid for itself.
    ...(plan.skipsTests &&
      plan.tool === 'maven' && { MAVEN_OPTS: `-XX:TieredStopAtLevel=1 ${settings.env.MAVEN_OPTS ?? ''}` }),
  }
  // A checkout from a zip file, or by way of Windows, has lost the wrapper's permission to run.
  const words = isRunnable(program) ? [program, ...args] : [...interpreterOf(program), program, ...args]
  const child = start(words[0] as string, words.slice(1), { cwd: plan.folder, env })
  child.stdin.end()
  const log: string[] = []
  for (const input of [child.stdout, child.stderr]) {
    readline.createInterface({ input }).on('line', (raw) => {
      const line = stripVTControlCharacters(raw).replace(/(:\/\/[^\s/:@]*:)[^\s/]*@/g, '$1***@')
      events.detail(`${plan.name} | ${line}`)
      if (log.push(line) > MOST_LINES_KEPT) log.splice(0, MOST_LINES_KEPT / 2)
    })
  }
  const stop = (): void => void child.kill()
  signal.addEventListener('abort', stop)
  try {
    const closed = once(child, 'close').catch(() => {})
    const [code] = (await once(child, 'exit')) as [number | null]
    // A daemon that the tool left behind may hold its output open.
    await Promise.race([closed, sleep(1_000, undefined, { ref: false })])
    signal.throwIfAborted()
    if (code !== 0) throw buildFailure(plan.name, log, code)
    return log
  } catch (error) {
    if (!/^E[A-Z]+$/.test(errorCode(error) ?? '')) throw error
    throw new TcdError(
      'no-build-tool',
      `${program} cannot be started (${errorCode(error)})`,
      'check its first line and its permissions',
    )
  } finally {
    signal.removeEventListener('abort', stop)
    for (const stream of [child.stdout, child.stderr]) stream.destroy()
  }
}

function isRunnable(program: string): boolean {
  try {
    fs.accessSync(program, fs.constants.X_OK)
    return true
  } catch {
    return false
  }
}

const interpreterOf = (script: string): string[] =>
  (/^#!\s*(.+)/.exec(textIn(script))?.[1] ?? '/bin/sh').trim().split(/\s+/)
