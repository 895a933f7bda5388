import fs from 'node:fs'
import type { Run } from '../settings/run.js'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import { isFile, namesIn } from '../support/files.js'
import { webappOf } from '../webapp/tree.js'
import type { ApplicationSource } from './built-application.js'
import { readGradle } from './model/gradle.js'
import { toolsAt, usesTool } from './model/tools.js'

// A deploy compiles once for each version of Tomcat among its servers, and all are to get one build of the tool.
const builds = new WeakMap<Settings, Promise<ApplicationSource>>()

/** Runs the project's own tool, if there is one. Its code is loaded only then. */
export async function buildApplication(run: Run, onFailure?: () => void): Promise<ApplicationSource> {
  const { settings } = run
  if (!usesTool(settings)) return asNamed(settings)
  const { buildProject } = await import('./build.js')
  const build = builds.get(settings) ?? buildProject(run, onFailure)
  builds.set(settings, build)
  return build
}

/** Gives the application for a command that starts no tool. */
export async function lastBuiltApplication(run: Run): Promise<ApplicationSource> {
  if (!usesTool(run.settings)) return asNamed(run.settings)
  const { readLastBuild } = await import('./build.js')
  return readLastBuild(run)
}

async function asNamed(settings: Settings): Promise<ApplicationSource> {
  assertWebappExists(settings)
  const webapp = webappOf(settings)
  if (!webapp || !isFile(webapp)) return { settings, warnings: [] }
  const { staleWar } = await import('./stale-war.js')
  return { settings, warnings: staleWar(webapp, settings) }
}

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
