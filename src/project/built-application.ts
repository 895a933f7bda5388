import path from 'node:path'
import type { Locator } from '../assembly/verdict.js'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import { contains, isFile, isFolder, realPath, relativePath, statOf } from '../support/files.js'
import type { Finding } from '../support/finding.js'
import type { Run } from '../settings/run.js'
import { CLASSES } from '../webapp/tree.js'
import { sourceOfClass } from './model/paths.js'
import type { BuildCommand } from './tool/command.js'

/** The application as the rest of tcd takes it, whoever built it. */
export interface ApplicationSource {
  /** Here `webapp` names a folder or a WAR that exists. */
  settings: Settings
  locate?: Locator
  warnings: Finding[]
}

/** Gives what the tool built, with the way back from each name in it to the user's file. */
export function builtApplication(
  webapp: string,
  command: BuildCommand,
  settings: Settings,
  warnings: Finding[] = [],
): ApplicationSource {
  const modules = command.project?.modules ?? []
  const built = modules.flatMap(({ folder, resourceFolders }) => [path.join(folder, 'src'), ...resourceFolders])
  // To pack these again would undo the tool's filtering.
  const sources = settings.get('sources').filter((folder) => !built.some((own) => contains(own, folder)))
  // A build that packs the project's root packs tcd's last WAR too.
  const ownOutput = path.join(settings.get('build'), 'webapp')
  const repacked = (command.module?.webFolders ?? [])
    .filter((folder) => contains(folder, ownOutput))
    .map((folder) => relativePath(folder, ownOutput))
  const added = [...sources, ...settings.get('overlay').map(({ folder }) => folder)].map(realPath)
  return {
    settings: settings.with({
      webapp,
      sources: sources.map((folder) => relativePath(settings.basedir, folder)).join(','),
      exclude: [...settings.get('exclude'), ...repacked].join(','),
    }),
    locate: (name, onDisk) =>
      onDisk && added.some((folder) => contains(folder, onDisk))
        ? onDisk
        : (sourceOf(name, command) ?? (isFolder(webapp) ? onDisk : undefined)),
    warnings,
  }
}

/** Gives the web folder without the classes and jars that only the tool can bring. */
export function webFolderAlone({ settings, events }: Run, command: BuildCommand): ApplicationSource {
  const webFolder = command.module?.webFolders.at(-1)
  const webapp = webFolder && isFolder(webFolder) ? webFolder : settings.stated('webapp')
  const notBuilt = `${command.name} has not built the application as it is now`
  if (!webapp || !statOf(webapp)) throw new TcdError('not-built', notBuilt, 'run "tcd compile" first')
  events.step(`${notBuilt}, so only ${relativePath(settings.basedir, webapp)} is read; "tcd compile" checks all`)
  const source = builtApplication(webapp, command, settings)
  const ignore = [...settings.get('ignore'), 'missing-class', 'missing-page'].join(',')
  return { ...source, settings: source.settings.with({ ignore }) }
}

/** Gives the user's file behind a name in the WAR, or in the jar of one of the modules. */
function sourceOf(name: string, { project, module }: BuildCommand): string | undefined {
  const [, jar, entry = ''] = /^WEB-INF\/lib\/([^/]+)!\/(.*)/.exec(name) ?? []
  if (jar && !project?.isOwnJar(jar)) return undefined
  const modules = [...(module ? [module] : []), ...(project?.modules ?? [])]
  const inClasses = name.startsWith(CLASSES) ? name.slice(CLASSES.length) : entry
  return modules
    .flatMap(({ folder, webFolders, resourceFolders }) => [
      ...webFolders.map((web) => path.join(web, name)),
      ...resourceFolders.map((resources) => path.join(resources, inClasses)),
      path.join(folder, 'src/main/java', sourceOfClass(inClasses)),
    ])
    .find(isFile)
}
