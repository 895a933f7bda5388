import fs from 'node:fs'
import path from 'node:path'
import { contains, statOf, textIn } from '../support/files.js'
import { memoized } from '../support/maps.js'
import { findOnPath, runProgram } from '../toolchain/programs.js'
import { stampOf } from './fingerprints.js'

/** The paths are absolute. */
export interface Checkout {
  commit: string
  seconds: number
  /** These tracked files have no changes. */
  clean: Set<string>
  /** These files were changed or removed, or are new and not ignored. */
  differing: string[]
}

/** Gives the root of the working tree that a folder lies in. */
export function rootFinder(): (folder: string) => string | undefined {
  const rootOf = memoized((folder: string): string | undefined => {
    if (fs.existsSync(path.join(folder, '.git'))) return folder
    return path.dirname(folder) === folder ? undefined : rootOf(path.dirname(folder))
  })
  return rootOf
}

/** Changes whenever another commit is checked out, and takes no process to read. */
export function headStampOf(root: string): string[] {
  const textOf = (file: string): string => textIn(file).trim()
  // A linked working tree or a submodule has a file that names its folder.
  const own = path.resolve(root, textOf(path.join(root, '.git')).replace(/^gitdir: /, '') || '.git')
  const shared = path.resolve(own, textOf(path.join(own, 'commondir')))
  const head = textOf(path.join(own, 'HEAD'))
  const tables = [own, shared].map((folder) => textOf(path.join(folder, 'reftable/tables.list')))
  const packed = statOf(path.join(shared, 'packed-refs'))
  return [head, textOf(path.join(shared, head.replace(/^ref: /, ''))), packed ? stampOf(packed) : '', ...tables]
}

export const commonFolderOf = (folders: string[]): string =>
  folders.reduce(function widen(common, folder): string {
    return contains(common, folder) ? common : widen(path.dirname(common), folder)
  })

/** Rejects with git's own reason, such as that there is no commit yet. */
export async function askGit(folder: string, env: NodeJS.ProcessEnv, withNew: boolean): Promise<Checkout> {
  const git = findOnPath('git', env)
  if (!git) throw new Error('git is not installed')
  const ask = (...words: string[]): Promise<string[]> => outputOf(git, words, folder, env)
  const [[head = ''], listed, changed, added] = await Promise.all([
    ask('rev-list', '-1', '--timestamp', 'HEAD', '--'),
    ask('ls-files', '-v', '-z'),
    ask('diff', '--name-only', '--relative', '--no-renames', '--ignore-submodules', '-z', 'HEAD', '--', '.'),
    withNew ? ask('ls-files', '--others', '--exclude-standard', '--directory', '--no-empty-directory', '-z') : [],
  ])
  const [seconds, commit = ''] = head.trim().split(' ')
  const located = (name: string): string => path.resolve(folder, name)
  // Any other letter marks a file that git was told not to look at.
  const clean = new Set(listed.filter((line) => line.startsWith('H ')).map((line) => located(line.slice(2))))
  const differing = [...changed, ...added].map(located)
  for (const file of differing) clean.delete(file)
  return { commit, seconds: Number(seconds), clean, differing }
}

async function outputOf(git: string, words: string[], cwd: string, env: NodeJS.ProcessEnv): Promise<string[]> {
  // Inside a hook, these name the hook's repository from another folder.
  const inherited = Object.entries(env).filter(([name]) => !/^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX)$/.test(name))
  const options = ['-c', 'core.fsmonitor=false', '-c', 'core.fileMode=false']
  const gitEnv = { ...Object.fromEntries(inherited), GIT_OPTIONAL_LOCKS: '0' }
  const { ok, stdout, stderr } = await runProgram(git, [...options, ...words], { cwd, env: gitEnv })
  if (!ok) throw new Error(stderr.split('\n')[0])
  return stdout.split('\0').filter(Boolean)
}
