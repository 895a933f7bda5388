import { type ChildProcessWithoutNullStreams, spawn, type SpawnOptionsWithoutStdio } from 'node:child_process'
import { once } from 'node:events'
import path from 'node:path'
import { isFile } from '../support/files.js'

export function findOnPath(name: string, env: NodeJS.ProcessEnv): string | undefined {
  const names = process.platform === 'win32' ? [`${name}.exe`, `${name}.cmd`] : [name]
  const folders = (env.PATH ?? '').split(path.delimiter).filter(Boolean)
  return folders.flatMap((folder) => names.map((file) => path.resolve(folder, file))).find(isFile)
}

/** Even inside quotes cmd.exe fills %NAME%; an empty part of %cd% after each percent sign keeps it from that. */
const quotedForCmd = (word: string): string =>
  `"${word
    .replace(/(\\*)("|$)/g, '$1$1$2$2')
    .replaceAll('%', '%%cd:~,%')
    .replace(/[\r\n]/g, ' ')}"`

/** Node starts a Windows batch file such as mvn.cmd only through cmd.exe, which needs its own quoting. */
export function commandLine(program: string, args: string[]): { file: string; args: string[]; verbatim: boolean } {
  if (!/\.(cmd|bat)$/i.test(program)) return { file: program, args, verbatim: false }
  const line = [program, ...args].map(quotedForCmd).join(' ')
  return { file: process.env.ComSpec ?? 'cmd.exe', args: ['/d', '/s', '/c', `"${line}"`], verbatim: true }
}

/** Starts a program that ends when tcd does. */
export function start(
  program: string,
  words: string[],
  options: SpawnOptionsWithoutStdio,
): ChildProcessWithoutNullStreams {
  const { file, args, verbatim } = commandLine(program, words)
  const child = spawn(file, args, { windowsHide: true, windowsVerbatimArguments: verbatim, ...options })
  const kill = (): void => void child.kill('SIGKILL')
  process.once('exit', kill)
  child.once('close', () => process.off('exit', kill))
  // A program that ends early is reported by its exit code, not by the broken pipe.
  child.stdin.on('error', () => {})
  return child
}

export type Ended = { ok: boolean; stdout: string; stderr: string }

export async function runProgram(program: string, args: string[], options: SpawnOptionsWithoutStdio): Promise<Ended> {
  const child = start(program, args, options)
  const printed = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text: string) => (printed[name] += text))
  child.stdin.end()
  const [code] = (await once(child, 'close')) as [number | null]
  return { ok: code === 0, ...printed }
}
