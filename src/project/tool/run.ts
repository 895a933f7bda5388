import { once } from 'node:events'
import path from 'node:path'
import readline from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { stripVTControlCharacters } from 'node:util'
import { errorCode, TcdError } from '../../support/errors.js'
import { isPermitted, PACKAGE_ROOT, textIn } from '../../support/files.js'
import type { Run } from '../../settings/run.js'
import { isSecretSetting, KEYS, variableName } from '../../settings/table.js'
import type { Jdk } from '../../toolchain/jdk.js'
import { start } from '../../toolchain/programs.js'
import { buildFailure } from './failure.js'
import type { BuildCommand } from './command.js'

const MOST_LINES_KEPT = 20_000
/** An address may hold a password too. */
const SECRET_VARIABLES = [...KEYS.filter(isSecretSetting), 'url'].map(variableName)
const GRADLE_SCRIPT = path.join(PACKAGE_ROOT, 'jvm/gradle/report-wars.gradle')

/** What one good run of the tool left. */
export interface ToolOutput {
  log: string[]
  /** The project's files after it. */
  files: string[]
  wrote: (file: string) => boolean
}

/** Runs the tool and gives its output, or fails with its errors. */
export async function runTool(
  { settings, events, signal }: Run,
  command: BuildCommand,
  program: string,
  jdk?: Jdk,
): Promise<string[]> {
  const isOffline = settings.get('offline')
  const args = [
    ...(isOffline && command.tool ? ['--offline'] : []),
    ...(command.tool === 'gradle' ? ['--init-script', GRADLE_SCRIPT] : []),
    ...command.args,
  ]
  const env = {
    ...Object.fromEntries(
      Object.entries(settings.env).filter(([name]) => !SECRET_VARIABLES.includes(name.toUpperCase())),
    ),
    ...(jdk && { JAVA_HOME: jdk.home }),
    ...(isOffline && { TCD_OFFLINE: 'true' }),
    // Most builds are over before the optimising compiler has paid for itself.
    ...(command.skipsTests &&
      command.tool === 'maven' && { MAVEN_OPTS: `-XX:TieredStopAtLevel=1 ${settings.env.MAVEN_OPTS ?? ''}` }),
  }
  // A checkout from a zip file, or by way of Windows, has lost the wrapper's permission to run.
  const words = isPermitted(program, 'X_OK') ? [program, ...args] : [...interpreterOf(program), program, ...args]
  const child = start(words[0] as string, words.slice(1), { cwd: command.folder, env })
  child.stdin.end()
  const log: string[] = []
  for (const input of [child.stdout, child.stderr]) {
    readline.createInterface({ input }).on('line', (raw) => {
      const line = stripVTControlCharacters(raw).replace(/(:\/\/[^\s/:@]*:)[^\s/]*@/g, '$1***@')
      events.detail(`${command.name} | ${line}`)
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
    if (code !== 0) throw buildFailure(command.name, log, code)
    return log
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error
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

const interpreterOf = (script: string): string[] =>
  (/^#!\s*(.+)/.exec(textIn(script))?.[1] ?? '/bin/sh').trim().split(/\s+/)
