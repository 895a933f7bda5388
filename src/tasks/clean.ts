import fs from 'node:fs'
import path from 'node:path'
import { assertSafe, type BuildPaths, buildPathsOf, workRoot } from '../assembly/build-paths.js'
import { removeEmptyParents } from '../project/model/paths.js'
import { toolFolder } from '../project/model/tools.js'
import type { Run } from '../settings/run.js'
import type { Settings } from '../settings/settings.js'
import { contains, isFile, namesIn, remove } from '../support/files.js'
import { withLock } from '../support/lock.js'
import { RECORD } from '../webapp/record.js'

/** Removes every application that tcd built into the build folder, and the folder too if nothing else is in it. */
export async function clean(run: Run): Promise<{ removed: string[] }> {
  const { settings } = run
  settings.require('application')
  const builds = buildsOf(settings)
  for (const paths of builds) assertSafe(paths, settings)
  const isOfBuild = (folder: string): boolean =>
    contains(settings.get('build'), folder) && !contains(folder, settings.basedir)
  const removed: string[] = []
  for (const { war, exploded, work } of builds) {
    await withLock(path.join(work, 'lock'), 'a build in this folder', run, () => {
      removed.push(...[war, exploded].filter((output) => fs.existsSync(output)))
      for (const output of [war, exploded, work]) remove(output)
    })
    for (const folder of [exploded, work]) removeEmptyParents(folder, isOfBuild)
  }
  if (fs.existsSync(toolFolder(settings))) {
    remove(toolFolder(settings))
    removeEmptyParents(toolFolder(settings), isOfBuild)
  }
  return { removed }
}

/** Each build has a work folder that is named after its context path. One that has lost it is known by its record. */
function buildsOf(settings: Settings): BuildPaths[] {
  const baseNames = namesIn(workRoot(settings)).filter((name) => !/(^|#)\.*(#|$)/.test(name))
  const builds = baseNames.map((name) => buildPathsOf(settings, name))
  const current = buildPathsOf(settings)
  return !fs.existsSync(current.work) && isFile(path.join(current.exploded, RECORD)) ? [...builds, current] : builds
}
