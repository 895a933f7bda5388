import fs from 'node:fs'
import path from 'node:path'
import { attempt } from '../../support/errors.js'
import { contains, namesIn } from '../../support/files.js'
import { compareText } from '../../support/text.js'

/** Gives a folder and all above it, the nearest first. */
export const foldersUp = (folder: string): string[] =>
  path.dirname(folder) === folder ? [folder] : [folder, ...foldersUp(path.dirname(folder))]

/** Gives of the things that have a folder, the one that lies closest around a file. */
export const innermost = <T extends { folder: string }>(all: T[], file: string): T | undefined =>
  all.filter(({ folder }) => contains(folder, file)).sort((a, b) => b.folder.length - a.folder.length)[0]

export const sourceOfClass = (classFile: string): string => classFile.replace(/(\$.*)?\.class$/, '.java')

export function removeEmptyParents(file: string, mayRemove: (folder: string) => boolean): void {
  for (let folder = path.dirname(file); mayRemove(folder); folder = path.dirname(folder)) {
    const stats = fs.lstatSync(folder, { throwIfNoEntry: false })
    if (stats?.isDirectory() && namesIn(folder).length === 0) fs.rmdirSync(folder)
  }
}

const PASSED_OVER = /^(\..*|node_modules|target|build|out|bin|dist|src)$/

/** Gives the folders below one that may hold a project or a module. */
export function foldersBelow(folder: string, depth: number): string[] {
  if (depth === 0) return []
  return readableEntries(folder)
    .filter((entry) => entry.isDirectory() && !PASSED_OVER.test(entry.name))
    .map(({ name }) => path.join(folder, name))
    .flatMap((inner) => [inner, ...foldersBelow(inner, depth - 1)])
}

/** Gives a project's own files, without what a build or an IDE made of them. */
export function filesOfProject(folder: string, isTop = true): string[] {
  const isPassedOver = (name: string): boolean =>
    /^(\..*|node_modules)$/.test(name) || (isTop && /^(target|build|out|dist)$/.test(name))
  return readableEntries(folder).flatMap((entry) => {
    const file = path.join(folder, entry.name)
    if (!entry.isDirectory()) return [file]
    return isPassedOver(entry.name) ? [] : filesOfProject(file, false)
  })
}

/** A folder that cannot be read counts as empty, because a database's volume in a project is often closed. */
export const readableEntries = (folder: string): fs.Dirent[] =>
  attempt(() => fs.readdirSync(folder, { withFileTypes: true }))?.sort((a, b) => compareText(a.name, b.name)) ?? []
