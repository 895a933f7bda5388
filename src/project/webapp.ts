import fs from 'node:fs'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import { namesIn } from '../support/files.js'
import { webappOf } from '../webapp/tree.js'
import { readGradle } from './model/gradle.js'
import { toolsAt, usesTool } from './model/tools.js'

export function hasSources(settings: Settings): boolean {
  const { basedir } = settings
  if (!usesTool(settings)) return fs.existsSync(webappOf(settings) ?? settings.get('overlay')[0]?.folder ?? '')
  // A module of Gradle needs no build file of its own.
  return settings.get('build.command') !== undefined || toolsAt(basedir).length > 0 || readGradle(basedir) !== undefined
}

export function assertWebappExists(settings: Settings): void {
  const webapp = webappOf(settings)
  if (webapp === undefined) return
  if (fs.existsSync(webapp)) return assertIsNoProject(webapp)
  const [tool] = toolsAt(settings.basedir)
  throw new TcdError(
    'no-webapp',
    `the application ${webapp} does not exist`,
    tool
      ? `set build.tool=${tool} in place of webapp, so that tcd builds it, or run "tcd init"`
      : 'set webapp to its folder or WAR, or run "tcd init"',
  )
}

/** A project's root would make a WAR that serves its sources and nothing else. */
function assertIsNoProject(folder: string): void {
  const names = namesIn(folder)
  if (names.some((name) => /^(WEB-INF|index\.\w+|.*\.jspx?)$/.test(name))) return
  const [tool] = toolsAt(folder)
  if (!tool && !names.some((name) => /^(\.classpath|nbproject)$/.test(name))) return
  throw new TcdError(
    'project-root',
    `${folder} is the root of a project, not a web application`,
    tool ? `set build.tool=${tool} in place of webapp, or run "tcd init"` : 'name its web folder, or run "tcd init"',
  )
}
