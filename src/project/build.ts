import fs from 'node:fs'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { Fingerprints } from '../assembly/fingerprints.js'
import { workRoot } from '../assembly/build-paths.js'
import { load, save } from '../assembly/store.js'
import type { Settings } from '../settings/settings.js'
import { isFile, isFolder, relativePath, replaceAtomically, statOf } from '../support/files.js'
import type { Finding } from '../support/finding.js'
import { keyOf } from '../support/hash.js'
import { withLock } from '../support/lock.js'
import type { Run } from '../settings/run.js'
import { findJdk } from '../toolchain/jdk.js'
import { Copies } from './copies.js'
import { ProjectFiles, type Snapshot } from './files.js'
import { mainWar, type ToolOutput } from './main-war.js'
import type { Plan } from './plan.js'
import { programOf, runTool } from './run.js'
import { haveSameContent } from './same-content.js'
import { toolFolder } from './tools.js'

/** A file system's clock may lag by this much. */
const CLOCK_TICK_MS = 20

export interface Built {
  /** tcd's copy of the WAR, which neither "mvn clean" nor another build can take away; or the folder that was built. */
  webapp: string
  warnings: Finding[]
}

/** What `validate` and `doctor` know of the last build: the WAR's name, and a key to the project's files. */
interface LastBuild {
  name: string
  files: string
}

/** Runs the project's tool, which alone knows what is out of date. */
export function buildWithTool(run: Run, plan: Plan): Promise<Built> {
  const { settings, events, signal } = run
  const waiting = (): void => events.step(`Waiting for another tcd to finish with ${plan.name}`)
  return withLock(path.join(toolFolder(workRoot(settings)), 'lock'), waiting, () => build(run, plan), signal)
}

/** The last WAR, unless a file of the project was saved since. */
export function lastWar(plan: Plan, settings: Settings): { name: string; copy: string } | undefined {
  const { copy, record, fingerprints } = cacheOf(plan, settings)
  const last = load<LastBuild>(record, 'build')
  if (!last || !isFile(copy)) return undefined
  const files = new ProjectFiles(settings, plan.project).snapshot(fingerprints)
  return last.files === keyOfFiles(files, plan) ? { name: last.name, copy } : undefined
}

async function build(run: Run, plan: Plan): Promise<Built> {
  const { settings, events } = run
  const { copy, record, fingerprints } = cacheOf(plan, settings)
  const jdk = plan.tool && (await findJdk(settings))
  const program = programOf(plan, settings, events)
  const projectFiles = new ProjectFiles(settings, plan.project)
  const copies = new Copies(plan, settings, fingerprints)
  const runOnce = async (): Promise<{ webapp: string; files: Snapshot }> => {
    const started = Date.now() + 1
    await sleep(CLOCK_TICK_MS)
    const log = await runTool(run, plan, program, jdk)
    const files = projectFiles.snapshot(fingerprints)
    // A copy may keep its source's modification time, but not its change time.
    const output: ToolOutput = {
      log,
      files: [...files.keys()],
      wrote: (file) => (statOf(file)?.ctimeMs ?? 0) > started,
    }
    const webapp = mainWar(plan, settings, output)
    copies.note(output, webapp)
    return { webapp, files }
  }

  const what = plan.program ? `build.command (${plan.name})` : `${plan.name} (${path.basename(program)})`
  events.step(`Building with ${what}${plan.skipsTests ? '; tests are skipped (build.tool.tests=true runs them)' : ''}`)
  copies.backdate()
  for (const file of copies.removeOutdated()) events.detail(`Removed the outdated copy ${file}`)
  let { webapp, files } = await runOnce()
  const [unwanted] = copies.removeUnwanted()
  if (unwanted) {
    events.step(`Building again without old copies such as ${unwanted}`)
    ;({ webapp, files } = await runOnce())
  }
  const warnings = copies.warnings()
  fingerprints.save()
  if (isFolder(webapp)) return { webapp, warnings }

  const name = relativePath(settings.basedir, webapp)
  events.detail(`${plan.name} built ${name}`)
  // The old copy keeps its entries' times, so that the rest of the build finds nothing to do.
  if (!haveSameContent(webapp, copy))
    replaceAtomically(copy, (draft) => fs.copyFileSync(webapp, draft, fs.constants.COPYFILE_FICLONE))
  save(record, { name, files: keyOfFiles(files, plan) } satisfies LastBuild, 'build')
  return { webapp: copy, warnings }
}

/** Each command has a folder of its own, so that two profiles never get each other's WAR. */
function cacheOf(
  { program, args, module }: Plan,
  settings: Settings,
): { copy: string; record: string; fingerprints: Fingerprints } {
  const places = [module?.folder, settings.get('webapp')].map((each) => each && relativePath(settings.basedir, each))
  const folder = path.join(toolFolder(workRoot(settings)), keyOf(program, args, places).slice(0, 12))
  return {
    copy: path.join(folder, 'built.war'),
    record: path.join(folder, 'last'),
    fingerprints: new Fingerprints(path.join(folder, 'fingerprints')),
  }
}

const keyOfFiles = (files: Snapshot, { folder }: Plan): string =>
  keyOf([...files].map(([file, hash]) => [relativePath(folder, file), hash]))
