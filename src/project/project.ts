import path from 'node:path'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import { contains, relativePath } from '../support/files.js'
import { readGradle } from './gradle.js'
import { readMaven } from './maven.js'
import { type Tool, TOOLS } from './tools.js'

export interface Module {
  folder: string
  isWar: boolean
  /** Where the tool builds. */
  output: string
  /** Where Maven puts classes and resources. Gradle keeps its own such folders free of old files. */
  classes?: string
  /** Further folders that the build files tell the tool to copy into. */
  copyFolders: string[]
  /** The folders whose files go to the top of the WAR, and those that go on its class path. */
  webFolders: string[]
  resourceFolders: string[]
  /** Whether the build fills placeholders in files of the web folders. */
  fillsPlaceholders: boolean
}

/** What the build files say without being run. It finds the way round a project, and never decides what is packed. */
export interface Project {
  tool: Tool
  root: string
  /** The root's first. */
  modules: Module[]
  /** The text of each build file. */
  buildFiles: Map<string, string>
  /** Whether a jar of the WAR comes from one of the modules. */
  isOwnJar(name: string): boolean
  argumentsFor(module: Module | undefined, withTests: boolean): string[]
}

const READERS = { maven: readMaven, gradle: readGradle }

/** The projects that `folder` is the root or a module of. */
export const projectsAt = (folder: string, tool?: Tool): Project[] =>
  (tool ? [tool] : (Object.keys(TOOLS) as Tool[])).flatMap((each) => READERS[each](folder) ?? [])

/** The WAR modules in or below `folder`. */
export const warModules = ({ modules, root }: Project, folder: string): Module[] =>
  modules.filter((module) => module.isWar && (folder === root || contains(folder, module.folder)))

export const nameOf = (module: Module, basedir: string): string => relativePath(basedir, module.folder) || '.'

/** The innermost module that holds a file. */
export const moduleOf = ({ modules }: Project, file: string): Module | undefined =>
  modules.filter(({ folder }) => contains(folder, file)).sort((a, b) => b.folder.length - a.folder.length)[0]

/** The module whose WAR is wanted. Undefined where the build files do not tell, and the build itself must. */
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
  const holder = settings.isSet('webapp') ? moduleOf(project, settings.get('webapp')) : undefined
  if (holder?.isWar) return holder
  if (candidates.length < 2 || settings.get('build.command')) return candidates.length === 1 ? candidates[0] : undefined
  throw new TcdError('several-modules', `several modules build a WAR: ${names}`, 'name one in build.tool.module')
}
