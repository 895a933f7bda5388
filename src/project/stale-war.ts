import path from 'node:path'
import type { Run } from '../settings/run.js'
import type { Settings } from '../settings/settings.js'
import { contains, isFile, isFolder, relativePath, statOf } from '../support/files.js'
import { type Finding, finding } from '../support/finding.js'
import { ProjectFiles } from './model/files.js'
import { foldersUp } from './model/paths.js'
import { sourceFoldersOf } from './model/project.js'
import { projectsAt } from './model/read.js'
import { toolsAt } from './model/tools.js'
import type { BuildCommand } from './tool/command.js'
import type { ToolOutput } from './tool/run.js'

const stale = (file: string, message: string, hint: string): Finding[] => [
  { ...finding('stale-war', { file }, message, hint), path: file },
]

/** Warns of a WAR that is older than a source of the project that it seems to come from. */
export function staleWar(war: string, settings: Settings, advice?: string): Finding[] {
  const { basedir } = settings
  // Maven writes one folder below its POM, and Gradle two.
  const home = [...foldersUp(path.dirname(war)).slice(1, 3), basedir].find((folder) => toolsAt(folder).length > 0)
  const [project] = home ? projectsAt(home) : []
  const folders = project
    ? sourceFoldersOf(project.modules)
    : ['src', 'web', 'WebContent', 'WebRoot'].map((name) => path.join(basedir, name)).filter(isFolder)
  // What tcd adds to the WAR is taken as it is now.
  const added = [...settings.get('sources'), ...settings.get('overlay').map(({ folder }) => folder)]
  const isSource = (file: string): boolean =>
    (project?.buildFiles.has(file) || folders.some((folder) => contains(folder, file))) &&
    !added.some((folder) => contains(folder, file))
  if (folders.length === 0 || (!project && !contains(basedir, war))) return []
  const builtAt = statOf(war)?.mtimeMs ?? Infinity
  const [newest] = [...new ProjectFiles(settings, project).files()]
    .filter(([file, { mtimeMs }]) => mtimeMs > builtAt && isSource(file))
    .sort(([, a], [, b]) => b.mtimeMs - a.mtimeMs)
  if (!newest) return []
  const file = relativePath(basedir, newest[0])
  const message = `${relativePath(basedir, war)} is older than ${file}, so it may lack that change`
  const hint = project
    ? `set build.tool=${project.tool} and remove webapp, so that tcd builds the WAR; or build it again`
    : 'build it again, or have tcd do so with build.tool or build.command'
  return stale(file, message, advice ?? hint)
}

/** Warns where a run of the tool has not written the WAR that is used, or the one that `webapp` names. */
export function unbuiltWar(
  { settings, events }: Run,
  command: BuildCommand,
  war: string,
  output: ToolOutput,
): Finding[] {
  const shown = (file: string): string => relativePath(settings.basedir, file)
  const named = settings.stated('webapp')
  if (named && named !== war && isFile(named))
    events.warn(
      `${command.name} did not build ${shown(named)}, which webapp names, so ${shown(war)} is used in its place`,
    )
  if (!isFile(war) || output.wrote(war)) return []
  // Maven always writes its WAR, and Gradle reports one that is up to date. Of a script, only the times can tell.
  if (!command.tool) return staleWar(war, settings, 'have build.command make that WAR')
  if (command.tool === 'gradle' || war !== named) return []
  const file = shown(war)
  const message = `Maven did not build ${file}, so it may lack changes`
  return stale(file, message, 'remove webapp, so that tcd takes the WAR that Maven builds')
}
