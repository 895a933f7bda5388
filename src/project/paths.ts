import fs from 'node:fs'
import path from 'node:path'
import { isFile } from '../support/files.js'
import { compareText, decodeText } from '../support/text.js'

/** A folder and all above it, the nearest first. */
export const foldersUp = (folder: string): string[] =>
  path.dirname(folder) === folder ? [folder] : [folder, ...foldersUp(path.dirname(folder))]

/** Empty for a file that is not there. */
export const textIn = (file: string): string => (isFile(file) ? decodeText(fs.readFileSync(file)) : '')

const PASSED_OVER = /^(\..*|node_modules|target|build|out|bin|dist|src)$/

/** The folders below one that may hold a project or a module. */
export function foldersBelow(folder: string, depth: number): string[] {
  if (depth === 0) return []
  return readableEntries(folder)
    .filter((entry) => entry.isDirectory() && !PASSED_OVER.test(entry.name))
    .map(({ name }) => path.join(folder, name))
    .flatMap((inner) => [inner, ...foldersBelow(inner, depth - 1)])
}

/** A project's own files, without what a build or an IDE made of them. */
export function filesOfProject(folder: string, isTop = true): string[] {
  const isPassedOver = (name: string): boolean =>
    /^(\..*|node_modules)$/.test(name) || (isTop && /^(target|build|out|dist)$/.test(name))
  return readableEntries(folder).flatMap((entry) => {
    const file = path.join(folder, entry.name)
    if (!entry.isDirectory()) return [file]
    return isPassedOver(entry.name) ? [] : filesOfProject(file, false)
  })
}

/** A database's volume in the project is often closed to the user. */
export function readableEntries(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name))
  } catch {
    return []
  }
}
