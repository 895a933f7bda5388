import path from 'node:path'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import { contains, isFile, isFolder, realPath, relativePath } from '../support/files.js'
import type { Finding } from '../support/finding.js'
import type { Run } from '../settings/run.js'
import { CLASSES } from '../webapp/tree.js'
import type { Obtained } from './application.js'
import type { Plan } from './plan.js'

/** What the tool built, with the way back from each name in it to the user's file. */
export function toolApplication(webapp: string, plan: Plan, settings: Settings, warnings: Finding[] = []): Obtained {
  const modules = plan.project?.modules ?? []
  const built = modules.flatMap(({ folder, resourceFolders }) => [path.join(folder, 'src'), ...resourceFolders])
  // To pack these again would undo the tool's filtering.
  const sources = settings.get('sources').filter((folder) => !built.some((own) => contains(own, folder)))
  // A build that packs the project's root packs tcd's last WAR too.
  const ownOutput = path.join(settings.get('build'), 'webapp')
  const repacked = (plan.module?.webFolders ?? [])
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
        : (sourceOf(name, plan) ?? (isFolder(webapp) ? onDisk : undefined)),
    warnings,
  }
}

/** The web folder without the classes and jars that only the tool can bring. */
export function webFolderAlone({ settings, events }: Run, plan: Plan): Obtained {
  const named = settings.isSet('webapp') ? [settings.get('webapp')] : []
  const webapp = [
    ...(plan.module?.webFolders.slice(-1) ?? []).filter(isFolder),
    ...named.filter((each) => isFile(each) || isFolder(each)),
  ][0]
  if (!webapp)
    throw new TcdError(
      'not-built',
      `${plan.name} has not built the application as it is now`,
      'run "tcd compile" first',
    )
  events.step(
    `${plan.name} has not built the application as it is now, so only ${relativePath(settings.basedir, webapp)} is read; "tcd compile" checks all`,
  )
  const obtained = toolApplication(webapp, plan, settings)
  const ignore = [...settings.get('ignore'), 'missing-class', 'missing-page'].join(',')
  return { ...obtained, settings: obtained.settings.with({ ignore }) }
}

/** The user's file behind a name in the WAR, or in the jar of one of the modules. */
function sourceOf(name: string, { project, module }: Plan): string | undefined {
  const [, jar, entry = ''] = /^WEB-INF\/lib\/([^/]+)!\/(.*)/.exec(name) ?? []
  if (jar && !project?.isOwnJar(jar)) return undefined
  const modules = [...(module ? [module] : []), ...(project?.modules ?? [])]
  const inClasses = name.startsWith(CLASSES) ? name.slice(CLASSES.length) : entry
  return modules
    .flatMap(({ folder, webFolders, resourceFolders }) => [
      ...webFolders.map((web) => path.join(web, name)),
      ...resourceFolders.map((resources) => path.join(resources, inClasses)),
      path.join(folder, 'src/main/java', inClasses.replace(/(\$.*)?\.class$/, '.java')),
    ])
    .find(isFile)
}
