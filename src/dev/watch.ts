import { once } from 'node:events'
import path from 'node:path'
import chokidar, { type FSWatcher } from 'chokidar'
import type { ProjectFiles } from '../project/model/files.js'
import type { Run } from '../settings/run.js'
import { asTcdError } from '../support/errors.js'
import { contains } from '../support/files.js'
import { classPathOf } from '../toolchain/tomcat.js'
import { webappOf } from '../webapp/tree.js'

/** Watches what tcd itself reads and, where a tool builds the application, the project's files. */
export async function watchProject(
  { settings, events }: Run,
  work: string,
  project?: ProjectFiles,
): Promise<FSWatcher> {
  const watched = [
    (project ? undefined : webappOf(settings)) ?? [],
    settings.get('sources'),
    settings.get('overlay').map(({ folder }) => folder),
    settings.get('war.libraries').map((each) => each.replace(/[/\\]\*(\.jar)?$/, '')),
    classPathOf(settings, 'classpath'),
  ].flat()
  const passedOver = [
    work,
    path.join(settings.get('build'), 'webapp'),
    path.join(settings.basedir, 'node_modules'),
  ].filter((folder) => !watched.some((each) => contains(folder, each)))
  // A front-end build removes its folder and makes it anew, which only its parent sees.
  const isOnTheWay = (file: string): boolean => watched.some((each) => contains(each, file) || contains(file, each))
  const isOwn = (file: string): boolean =>
    isOnTheWay(file) && !/[/\\]\.(git|tcd)$/.test(file) && !passedOver.some((folder) => contains(folder, file))
  const watcher = chokidar.watch(
    [...new Set([...watched.map((each) => path.dirname(each)), ...(project?.roots ?? [])])],
    {
      ignored: (file) => !isOwn(file) && !project?.covers(path.resolve(file)),
      ignoreInitial: true,
      ignorePermissionErrors: true,
      atomic: false,
    },
  )
  watcher.on('error', (error) => events.warn(`some files cannot be watched: ${asTcdError(error).message}`))
  await once(watcher, 'ready')
  return watcher
}
