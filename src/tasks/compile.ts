import fs from 'node:fs'
import path from 'node:path'
import { assertSafe, buildPathsOf } from '../assembly/build-paths.js'
import { bringUpToDate } from '../assembly/update.js'
import { judge } from '../assembly/verdict.js'
import { buildApplication } from '../project/application.js'
import { usesTool } from '../project/model/tools.js'
import { copyFile, remove } from '../support/files.js'
import { withLock } from '../support/lock.js'
import { namedTomcat } from '../toolchain/tomcat.js'
import type { Needs } from '../webapp/record.js'
import type { Run } from '../settings/run.js'

export interface Build {
  war: string
  exploded: string
  bytes: number
  sha256: string
  needs: Needs
  pages: number
  compiledPages: number
  upToDate: boolean
}

export interface CompileOptions {
  /** The version of Tomcat that the server reports, for when no setting names one. */
  serverVersion?: string
  /** Gets a copy of the WAR that no other build can replace. */
  copyTo?: string
}

export async function compile(run: Run, { serverVersion, copyTo }: CompileOptions = {}): Promise<Build> {
  const { events } = run
  run.settings.require('application', 'build', 'toolchain')
  const paths = buildPathsOf(run.settings)
  const { war, exploded } = paths
  const { settings, warnings, locate } = await buildApplication(run, () => {
    // No later step is to take the WAR of older sources for this build's.
    assertSafe(paths, run.settings)
    remove(war)
  })
  assertSafe(paths, settings)
  const work = async (): Promise<Build> => {
    try {
      const { keys, needs, pages, compiledPages, upToDate } = await bringUpToDate({
        ...run,
        settings,
        paths,
        tomcat: namedTomcat(settings, serverVersion),
        isToolsWar: usesTool(run.settings),
        judge: (findings, tree) => judge([...warnings, ...findings], tree, settings, events, locate),
      })
      if (copyTo) copyFile(war, copyTo)
      return { war, exploded, bytes: fs.statSync(war).size, sha256: keys.war, needs, pages, compiledPages, upToDate }
    } catch (error) {
      remove(war)
      throw error
    }
  }
  return withLock(path.join(paths.work, 'lock'), 'another build in this folder', run, work)
}
