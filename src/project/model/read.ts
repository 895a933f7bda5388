import path from 'node:path'
import type { Settings } from '../../settings/settings.js'
import { TcdError } from '../../support/errors.js'
import { contains, relativePath } from '../../support/files.js'
import { readGradle } from './gradle.js'
import { readMaven } from './maven.js'
import { innermost } from './paths.js'
import type { Module, Project } from './project.js'
import { type Tool, TOOLS } from './tools.js'

const READERS = { maven: readMaven, gradle: readGradle }

/** Gives the projects that `folder` is the root or a module of. */
export const projectsAt = (folder: string, tool?: Tool): Project[] =>
  (tool ? [tool] : (Object.keys(TOOLS) as Tool[])).flatMap((each) => READERS[each](folder) ?? [])

/** Gives the WAR modules in or below `folder`. */
export const warModules = ({ modules, root }: Project, folder: string): Module[] =>
  modules.filter((module) => module.isWar && (folder === root || contains(folder, module.folder)))

export const nameOf = (module: Module, basedir: string): string => relativePath(basedir, module.folder) || '.'

/** Gives the module whose WAR is wanted. There is none where the build files do not tell, and the build itself must. */
export function chosenModule(project: Project, settings: Settings): Module | undefined {
  const { basedir } = settings
  const candidates = warModules(project, basedir)
  const names = candidates.map((module) => nameOf(module, basedir)).join(', ')
  const named = settings.get('build.tool.module')
  if (named) {
    const module = project.modules.find(({ folder }) => path.relative(folder, named) === '')
    if (module) return module
    throw new TcdError(
      'no-module',
      `${relativePath(basedir, named)} is no module of this ${TOOLS[project.tool].name} project`,
      names ? `set build.tool.module to one of ${names}` : 'remove build.tool.module',
    )
  }
  const holder = settings.isSet('webapp') ? innermost(project.modules, settings.get('webapp')) : undefined
  if (holder?.isWar) return holder
  if (candidates.length < 2 || settings.get('build.command')) return candidates.length === 1 ? candidates[0] : undefined
  throw new TcdError('several-modules', `several modules build a WAR: ${names}`, 'name one in build.tool.module')
}
