import type { Run } from '../settings/run.js'
import type { Settings } from '../settings/settings.js'
import { isFile } from '../support/files.js'
import { webappOf } from '../webapp/tree.js'
import type { ApplicationSource } from './built-application.js'
import { usesTool } from './model/tools.js'
import { assertWebappExists } from './webapp.js'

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

/** The application for a command that starts no tool. */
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
