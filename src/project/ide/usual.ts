import path from 'node:path'
import { contains, isFolder, relativePath } from '../../support/files.js'
import { foldersBelow, foldersUp } from '../model/paths.js'
import { toolsAt } from '../model/tools.js'
import type { ProjectLayout } from './layout.js'

/** Where each tool keeps the application, and the places of its Java sources, most likely first. */
const PLACES: Record<string, string[][]> = {
  'src/main/webapp': [['src/main/java', 'src/main/resources']],
  WebContent: [['src/main/java'], ['src']],
  WebRoot: [['src']],
  web: [['src/java'], ['src']],
  webapp: [['src/main/java']],
  myapp: [],
}
const ANYWHERE = [['src/main/java', 'src/main/resources'], ['src/java'], ['src']]

const BESIDE = [['java', 'resources'], ['src/java'], ['src']]
const OUTPUT_OR_TESTS = /(^|\/)(target|build|out|bin|dist|tests?)(\/|$)/

/** Gives the folders that may be the application where no metadata names it. One that holds WEB-INF beats a usual name. */
export function usualWebFolders({ basedir, files }: ProjectLayout, hasMetadata: (folder: string) => boolean): string[] {
  const usual = Object.keys(PLACES)
    .map((name) => path.join(basedir, name))
    .filter(isFolder)
  const folders = new Set([
    basedir,
    ...usual,
    ...foldersBelow(basedir, 1),
    ...files.flatMap((file) => foldersUp(path.dirname(file))),
  ])
  const holders = [...folders].filter(
    (folder) =>
      contains(basedir, folder) &&
      !OUTPUT_OR_TESTS.test(relativePath(basedir, folder)) &&
      isFolder(path.join(folder, 'WEB-INF')),
  )
  const isNear = (folder: string): boolean => [folder, path.dirname(folder)].includes(basedir) || usual.includes(folder)
  if (holders.some(isNear)) return holders.filter(isNear)

  // A project further down has its own sources and libraries, so init is to be run there.
  const isProject = (folder: string): boolean => toolsAt(folder).length > 0 || hasMetadata(folder)
  const isOwn = (holder: string): boolean =>
    !foldersUp(holder).some((folder) => !contains(folder, basedir) && isProject(folder))
  const [byName] = usual.filter((folder) => !holders.some((holder) => contains(folder, holder)))
  return [...(byName ? [byName] : []), ...holders.filter(isOwn)]
}

export function addUsualSources(layout: ProjectLayout): void {
  const { basedir, files, webapp = path.join(basedir, 'WEB-INF') } = layout
  const inProject = (names: string[]): string[] => names.map((name) => path.resolve(basedir, name))
  const own = Object.entries(PLACES).find(([name]) => path.join(basedir, name) === webapp)?.[1] ?? ANYWHERE
  const isUsed = (folder: string): boolean =>
    !contains(folder, webapp) &&
    files.some((file) => contains(folder, file) && (file.endsWith('.java') || path.basename(folder) === 'resources'))
  const isDeep = ![webapp, path.dirname(webapp)].includes(basedir)
  const beside = isDeep ? BESIDE.map((names) => names.map((name) => path.join(webapp, '..', name))) : []
  const chosen = [...own, ...beside, [path.join(webapp, 'WEB-INF/src')]]
    .map(inProject)
    .find((folders) => folders.some(isUsed))
  for (const folder of chosen?.filter(isFolder) ?? []) layout.sources.add(folder)
}
