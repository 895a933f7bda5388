import fs from 'node:fs'
import path from 'node:path'
import { errorCode, TcdError } from './errors.js'
import { remove } from './files.js'

const FORBIDDEN_ON_WINDOWS = /[<>:"|?*\p{Cc}]|[. ]$|^(con|prn|aux|nul|(com|lpt)[\d¹²³]) *(\.|$)/iu

/** Joins at least the names that some file system takes for one. */
const folded = (name: string): string => name.toLowerCase().toUpperCase().normalize('NFD')

/** Tells which names a folder can hold. A name is a relative path with slashes, and a folder's ends in one. */
export class FileNames {
  readonly #accepted = new Map<string, string[]>()

  /** The folder must exist when `add` is called, since doubtful names are tried out in it. */
  constructor(private readonly folder: string) {}

  /** Accepts a name whose parent was accepted before, or says why the file system cannot hold it. */
  add(name: string): string | undefined {
    const own = path.posix.basename(name)
    if (FORBIDDEN_ON_WINDOWS.test(own) && !this.#allows(own)) return `it does not allow the name "${name}"`

    const key = `${path.posix.dirname(name)}/${folded(own)}`
    const similar = this.#accepted.get(key) ?? []
    const clashing = similar.find((other) => other !== name && !this.#holds([path.posix.basename(other), own]))
    if (clashing) return `it cannot hold both "${clashing}" and "${name}", ${differenceOf(clashing, name)}`
    this.#accepted.set(key, [...similar, name])
    return undefined
  }

  /** Like `add`, for a name of the application that cannot be done without. */
  require(name: string): void {
    const obstacle = this.add(name)
    if (!obstacle) return
    throw new TcdError(
      'unwritable-name',
      `the application cannot be written to the file system of ${this.folder}: ${obstacle}`,
      'rename the file or name it in exclude, or build on Linux; "tcd deploy --war" pushes a ready WAR as it is',
    )
  }

  /** Node can create a file such as aux.jsp on Windows, but Java would then open a device. */
  #allows(name: string): boolean {
    return process.platform !== 'win32' && this.#holds([name])
  }

  #holds(names: string[]): boolean {
    const trial = fs.mkdtempSync(path.join(this.folder, '.tcd-'))
    try {
      for (const name of names) fs.writeFileSync(path.join(trial, name), '', { flag: 'wx' })
      const listed = fs.readdirSync(trial)
      return names.every((name) => listed.includes(name))
    } catch (error) {
      if (/^(EEXIST|EINVAL|ENOENT|EILSEQ)$/.test(errorCode(error) ?? '')) return false
      throw error
    } finally {
      remove(trial)
    }
  }
}

/** Fails unless `folder` can hold all these files, and the folders that they lie in. */
export function requireFileNames(folder: string, files: string[]): void {
  const names = new FileNames(folder)
  for (const name of new Set(files.flatMap(withParents))) names.require(name)
}

/** Gives the folders that a name lies in, outermost first, and then the name. */
export const withParents = (name: string): string[] => [
  ...Array.from(name.matchAll(/\/(?!$)/g), ({ index }) => name.slice(0, index + 1)),
  name,
]

function differenceOf(one: string, other: string): string {
  if (one.endsWith('/') !== other.endsWith('/')) return 'a file and a folder of one name'
  return `which differ only in ${one.normalize() === other.normalize() ? 'Unicode normalisation' : 'case'}`
}
