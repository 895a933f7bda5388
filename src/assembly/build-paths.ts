import fs from 'node:fs'
import path from 'node:path'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import { contains, isFile, isFolder, namesIn, realPath } from '../support/files.js'
import { RECORD } from '../webapp/record.js'

/** The WAR and the exploded folder lie where Ant's deployer puts them. */
export interface BuildPaths {
  war: string
  exploded: string
  /** This is the build cache. Its existence also shows that the WAR and the exploded folder are tcd's. */
  work: string
  /** This folder is removed after each build. */
  scratch: string
}

export const workRoot = (settings: Settings): string => path.join(settings.get('build'), '.tcd')

export function buildPathsOf(settings: Settings, baseName = settings.get('path').baseName): BuildPaths {
  const exploded = path.join(settings.get('build'), 'webapp', ...baseName.split('#'))
  const work = path.join(workRoot(settings), baseName)
  return { war: `${exploded}.war`, exploded, work, scratch: path.join(work, 'scratch') }
}

/** Refuses a `build` and `path` that would have tcd overwrite or delete the user's files. */
export function assertSafe(paths: BuildPaths, settings: Settings): void {
  const refuse = (reason: string): Error =>
    new TcdError(
      'unsafe-output',
      `tcd will not use ${paths.exploded}: ${reason}`,
      'set build to a folder of its own, such as build=build',
    )
  const build = realPath(settings.get('build'))
  const folders = [
    settings.get('webapp'),
    ...settings.get('sources'),
    ...settings.get('overlay').map(({ folder }) => folder),
  ].map(realPath)
  const inputs = [
    ...folders,
    ...[settings.basedir, settings.get('history'), ...settings.get('classpath')].map(realPath),
  ]
  for (const output of [paths.war, paths.exploded, paths.work].map(realPath)) {
    const covered = inputs.find((input) => contains(output, input))
    if (covered) throw refuse(`that would overwrite ${covered}`)
    // A build folder inside the application is left out of the WAR; the application's own folders cannot be.
    const host = folders.find(
      (folder) =>
        contains(folder, output) &&
        (contains(build, folder) || !contains(build, output) || /^(WEB|META)-INF/i.test(path.relative(folder, build))),
    )
    if (host) throw refuse(`it lies among your own files in ${host}`)
  }
  if (isFolder(paths.war) || isFile(paths.exploded) || !isOurs(paths))
    throw refuse('it holds files that tcd did not write')
}

function isOurs({ exploded, war, work }: BuildPaths): boolean {
  const isNested = namesIn(path.dirname(work)).some((name) => name.startsWith(`${path.basename(work)}#`))
  if (fs.existsSync(work) || namesIn(exploded).length === 0 || isNested || isFile(path.join(exploded, RECORD)))
    return true
  // The output of Ant's deployer may be replaced.
  return (
    isFile(path.join(exploded, 'WEB-INF/generated_web.xml')) ||
    (isFile(war) && isFolder(path.join(exploded, 'WEB-INF/classes')))
  )
}
