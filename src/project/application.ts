import type { Locator } from '../assembly/verdict.js'
import { webappOf } from '../webapp/open.js'
import { assertWebappExists } from './webapp.js'
import type { Settings } from '../settings/settings.js'
import { isFile } from '../support/files.js'
import type { Finding } from '../support/finding.js'
import type { Run } from '../settings/run.js'
import { usesTool } from './tools.js'

/** The application as the rest of tcd takes it, whoever built it. */
export interface Obtained {
  /** Here `webapp` names a folder or a WAR that exists. */
  settings: Settings
  locate?: Locator
  warnings: Finding[]
}

// A deploy compiles once for each release of Tomcat among its servers, and all are to get one build of the tool.
const built = new WeakMap<Settings, Obtained>()

/** Runs the project's own tool, if there is one. */
export async function obtainApplication(run: Run, onFailure?: () => void): Promise<Obtained> {
  const { settings } = run
  if (!usesTool(settings)) return asNamed(settings)
  const known = built.get(settings)
  if (known) return known
  const { buildWithTool, planOf, toolApplication } = await import('./index.js')
  const plan = planOf(settings)
  try {
    const { webapp, warnings } = await buildWithTool(run, plan)
    const obtained = toolApplication(webapp, plan, settings, warnings)
    built.set(settings, obtained)
    return obtained
  } catch (error) {
    onFailure?.()
    throw error
  }
}

/** For a command that starts no tool: the last WAR, or the web folder alone if a file was saved since. It says which. */
export async function applicationAtHand(run: Run): Promise<Obtained> {
  const { settings, events } = run
  if (!usesTool(settings)) return asNamed(settings)
  const { lastWar, planOf, toolApplication, webFolderAlone } = await import('./index.js')
  const plan = planOf(settings)
  const last = lastWar(plan, settings)
  if (!last) return webFolderAlone(run, plan)
  events.step(`Reading ${last.name} as ${plan.name} last built it for tcd; "tcd compile" builds it again`)
  return toolApplication(last.copy, plan, settings)
}

async function asNamed(settings: Settings): Promise<Obtained> {
  assertWebappExists(settings)
  const webapp = webappOf(settings)
  if (!webapp || !isFile(webapp)) return { settings, warnings: [] }
  const { staleWar } = await import('./stale.js')
  return { settings, warnings: staleWar(webapp, settings) }
}
