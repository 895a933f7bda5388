import path from 'node:path'
import type { Run } from '../settings/run.js'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import { contains, isFile, isFolder, pathsIn, relativePath, statOf } from '../support/files.js'
import { readMetadata } from './ide/layout.js'
import { hasMetadata, IdeProject } from './ide/read.js'
import { settingsOf, warningsOf } from './ide/settings.js'
import { foldersBelow } from './model/paths.js'
import type { Project } from './model/project.js'
import { chosenModule, nameOf, projectsAt, warModules } from './model/read.js'
import { TOOLS, toolsAt } from './model/tools.js'

type Detected = Record<string, string>

/** Asks the user which of several choices is meant. It gives undefined where nobody answers. */
export type Chooser = (question: string, choices: string[]) => Promise<string | undefined>

/** Gives the settings that say where the application of the project in `basedir` comes from. */
export async function detectSettings({ settings, events }: Run, choose?: Chooser): Promise<Detected> {
  const { basedir } = settings
  const named = settings.stated('webapp')
  const { fault: pomFault } = readMetadata(path.join(basedir, 'pom.xml'), basedir, 'project')
  const warnOfFault = (fault: string): void =>
    events.warn(`${fault}; the settings may be wrong, so mend it, delete deployer.properties and run init again`)
  if (pomFault) warnOfFault(pomFault)
  const projects = projectsAt(basedir, settings.get('build.tool'))
  const project = projects.find(
    (each) =>
      warModules(each, basedir).length > 0 || settings.isSet('build.tool') || settings.isSet('build.tool.module'),
  )
  // The folder of a module, or of the whole project, is no application, but says which is meant.
  const module = project?.modules.find(({ folder }) => folder === named && !isFolder(path.join(folder, 'WEB-INF')))
  const withModule = module?.isWar ? settings.with({ 'build.tool.module': module.folder }) : settings
  if (project && (!named || module)) return toolSettings(project, withModule, choose)

  const war = named ? [named].find(isFile) : projects.length === 0 && !hasMetadata(basedir) && newestWar(basedir)
  if (war) return { webapp: relativePath(basedir, war) }
  const ide = new IdeProject(basedir)
  const layout = ide.layoutFor(await webFolderOf(ide, settings, choose))
  const [unused] = projects
  if (layout) {
    ide.faults.forEach(warnOfFault)
    for (const warning of warningsOf(layout)) events.warn(warning)
    if (unused && !pomFault) events.warn(adviceToBuildWith(unused))
    return settingsOf(layout)
  }
  if (isFile(path.join(basedir, 'dist/index.html'))) return { overlay: 'dist' }
  const built = projects.length === 0 && newestWar(basedir)
  if (built) return { webapp: relativePath(basedir, built) }
  const fault = pomFault ?? ide.faults[0]
  if (fault) throw new TcdError('no-webapp', fault, 'mend it, or name the application: tcd init --webapp PATH')
  throw nothingFound(basedir, unused)
}

const adviceToBuildWith = ({ tool }: Project): string =>
  `tcd fetches no dependencies: if the sources need any, have ${TOOLS[tool].name} build a WAR, and set build.tool=${tool} in place of webapp and sources`

async function webFolderOf(ide: IdeProject, settings: Settings, choose?: Chooser): Promise<string | undefined> {
  const { basedir } = settings
  if (settings.isSet('webapp')) return ide.webFolderIn(settings.get('webapp'))
  const module = settings.get('build.tool.module') ?? basedir
  const folders = ide.webFolders().filter((folder) => module === basedir || contains(module, folder))
  if (folders.length < 2) return folders[0]
  const names = folders.map((folder) => relativePath(basedir, folder) || '.')
  const name = await choose?.('Which folder is to be deployed?', names)
  if (name) return path.join(basedir, name)
  const error = new TcdError(
    'no-webapp',
    `several folders may be the web application: ${names.join(', ')}`,
    `choose one, as in: tcd init --webapp ${names[0]}`,
  )
  throw error.withDetails({ folders: names })
}

async function toolSettings(project: Project, settings: Settings, choose?: Chooser): Promise<Detected> {
  const { basedir } = settings
  const tool = { 'build.tool': project.tool }
  const stated = settings.isSet('build.tool.module') && chosenModule(project, settings)
  if (stated) return { ...tool, 'build.tool.module': nameOf(stated, basedir) }
  const names = warModules(project, basedir).map((module) => nameOf(module, basedir))
  if (names.length < 2) return tool
  const name = await choose?.('Which module is to be deployed?', names)
  if (name) return { ...tool, 'build.tool.module': name }
  const error = new TcdError(
    'several-modules',
    `several modules build a WAR: ${names.join(', ')}`,
    `choose one, as in: tcd init --module ${names[0]}`,
  )
  throw error.withDetails({ modules: names })
}

/** With no build file beside it, a WAR is all that there is of its dependencies. */
function newestWar(basedir: string): string | undefined {
  const timeOf = (file: string): number => statOf(file)?.mtimeMs ?? 0
  return ['target', 'build/libs']
    .flatMap((folder) => pathsIn(path.join(basedir, folder)))
    .filter((file) => file.endsWith('.war'))
    .sort((a, b) => timeOf(b) - timeOf(a))[0]
}

function nothingFound(basedir: string, project?: Project): TcdError {
  if (project)
    return new TcdError(
      'no-webapp',
      `no module of this ${TOOLS[project.tool].name} project builds a WAR`,
      `${project.tool === 'maven' ? 'give one <packaging>war</packaging>' : 'apply the plugin "war" to one'}; or, if one does, name it: tcd init --module FOLDER`,
    )
  const inner = foldersBelow(basedir, 3)
    .filter((folder) => toolsAt(folder).length > 0 || hasMetadata(folder) || isFolder(path.join(folder, 'WEB-INF')))
    .map((folder) => relativePath(basedir, folder))
    .filter((name, _, all) => !all.some((other) => name.startsWith(`${other}/`)))
  const elsewhere =
    inner.length > 0 ? `run tcd init in the folder of a project (${inner.slice(0, 10).join(', ')}), or ` : ''
  return new TcdError(
    'no-webapp',
    `no web application was found in ${basedir}`,
    `${elsewhere}name its folder or WAR: tcd init --webapp PATH`,
  )
}
