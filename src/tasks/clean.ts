import fs from 'node:fs'
import path from 'node:path'
import { assertSafe, buildPathsOf, workRoot } from '../assembly/build-paths.js'
import { toolFolder } from '../project/tools.js'
import { contains, isFile, namesIn, remove } from '../support/files.js'
import { withLock } from '../support/lock.js'
import { RECORD } from '../webapp/record.js'
import type { Run } from '../settings/run.js'

/** Removes every application that tcd built into the build folder, and the folder too if nothing else is in it. */
export async function clean({ settings, events }: Run): Promise<{ removed: string[] }> {
  settings.require('application')
  const current = buildPathsOf(settings)
  const layouts = namesIn(workRoot(settings))
    .filter((name) => !/(^|#)\.*(#|$)/.test(name))
    .map((name) => buildPathsOf(settings, name))
  if (!fs.existsSync(current.work) && isFile(path.join(current.exploded, RECORD))) layouts.push(current)
  for (const paths of layouts) assertSafe(paths, settings)
  const removed: string[] = []
  for (const { war, exploded, work } of layouts) {
    await withLock(
      path.join(work, 'lock'),
      () => events.step('Waiting for a build in this folder'),
      () => {
        removed.push(...[war, exploded].filter((output) => fs.existsSync(output)))
        for (const output of [war, exploded, work]) remove(output)
      },
    )
    for (const folder of [exploded, work]) removeEmptyParents(folder, settings.get('build'), settings.basedir)
  }
  if (fs.existsSync(toolFolder(workRoot(settings)))) {
    remove(toolFolder(workRoot(settings)))
    removeEmptyParents(toolFolder(workRoot(settings)), settings.get('build'), settings.basedir)
  }
  return { removed }
}

function removeEmptyParents(output: string, build: string, basedir: string): void {
  for (
    let folder = path.dirname(output);
    contains(build, folder) && !contains(folder, basedir);
    folder = path.dirname(folder)
  ) {
    const stats = fs.lstatSync(folder, { throwIfNoEntry: false })
    if (stats?.isDirectory() && namesIn(folder).length === 0) fs.rmdirSync(folder)
  }
}
