import { randomUUID } from 'node:crypto'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { fileURLToPath } from 'node:url'
import { attempt, errorCode, succeeds } from './errors.js'
import { decodeText } from './text.js'

export const PACKAGE_ROOT = fileURLToPath(new URL('../..', import.meta.url))

export const statOf = (file: string): fs.Stats | undefined =>
  attempt(() => fs.statSync(file, { throwIfNoEntry: false }))

export const isFile = (file: string): boolean => statOf(file)?.isFile() ?? false

export const isFolder = (file: string): boolean => statOf(file)?.isDirectory() ?? false

export const isPermitted = (file: string, access: 'W_OK' | 'X_OK'): boolean =>
  succeeds(() => fs.accessSync(file, fs.constants[access]))

export const namesIn = (folder: string): string[] => (isFolder(folder) ? fs.readdirSync(folder).sort() : [])

export const pathsIn = (folder: string): string[] => namesIn(folder).map((name) => path.join(folder, name))

/** Lists the files below `folder` as sorted relative paths with forward slashes. */
export const filesBelow = (folder: string): string[] =>
  fs
    .readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relativePath(folder, path.join(entry.parentPath, entry.name)))
    .sort()

export const readText = (file: string): string => decodeText(fs.readFileSync(file))

/** The text is empty for a file that is not there. */
export const textIn = (file: string): string => (isFile(file) ? readText(file) : '')

export const contentsBelow = (folder: string): Map<string, Buffer> =>
  new Map(filesBelow(folder).map((name) => [name, fs.readFileSync(path.join(folder, name))]))

export const relativePath = (from: string, to: string): string => path.relative(from, to).replaceAll(path.sep, '/')

/** A path also contains itself. */
export function contains(outer: string, inner: string, paths: path.PlatformPath = path): boolean {
  const relative = paths.relative(outer, inner)
  return relative !== '..' && !relative.startsWith(`..${paths.sep}`) && !paths.isAbsolute(relative)
}

/** Resolves links and letter case in as much of the path as exists. */
export function realPath(file: string): string {
  if (fs.existsSync(file)) return fs.realpathSync.native(file)
  const parent = path.dirname(file)
  return parent === file ? file : path.join(realPath(parent), path.basename(file))
}

// The retries are for Windows, where a virus scanner or an exiting JVM holds files for a moment.
export const remove = (file: string): void => fs.rmSync(file, { recursive: true, force: true, maxRetries: 5 })

const RENAME_ATTEMPTS = 20
const RENAME_INTERVAL_MS = 50

/** Tries for a second, for the same reason. */
export function rename(from: string, to: string): void {
  for (let attempt = 1; ; attempt++) {
    try {
      return fs.renameSync(from, to)
    } catch (error) {
      if (attempt === RENAME_ATTEMPTS || !/^(EBUSY|EPERM)$/.test(errorCode(error) ?? '')) throw error
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RENAME_INTERVAL_MS)
    }
  }
}

export function writeFile(file: string, content: string | Buffer): void {
  fs.mkdirSync(path.dirname(file), { recursive: true })
  fs.writeFileSync(file, content)
}

/** A file system that can do so lets the copy share the file's blocks. */
export const copyFile = (from: string, to: string): void => fs.copyFileSync(from, to, fs.constants.COPYFILE_FICLONE)

/** Lets `write` fill a file beside `file`, then renames it, so that no reader sees half of it. */
export function replaceAtomically(file: string, write: (draft: string) => void): void {
  const draft = path.join(path.dirname(file), `.${randomUUID()}.tmp`)
  fs.mkdirSync(path.dirname(file), { recursive: true })
  try {
    write(draft)
    rename(draft, file)
  } finally {
    remove(draft)
  }
}

export async function withTemporaryFolder<T>(
  work: (folder: string) => T | Promise<T>,
  parent = os.tmpdir(),
): Promise<T> {
  fs.mkdirSync(parent, { recursive: true })
  const folder = fs.mkdtempSync(path.join(parent, 'tcd-'))
  const cleanUp = (): void => remove(folder)
  process.once('exit', cleanUp)
  try {
    return await work(folder)
  } finally {
    process.off('exit', cleanUp)
    cleanUp()
  }
}
