import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { Fingerprints } from '../assembly/fingerprints.js'
import { load, save } from '../assembly/store.js'
import type { Settings } from '../settings/settings.js'
import { copyFile, isFile, isFolder, relativePath, replaceAtomically, statOf } from '../support/files.js'
import type { Finding } from '../support/finding.js'
import { keyOf } from '../support/hash.js'
import { withLock } from '../support/lock.js'
import type { Run } from '../settings/run.js'
import { findJdk } from '../toolchain/jdk.js'
import { type ApplicationSource, builtApplication, webFolderAlone } from './built-application.js'
import { Copies } from './copies/copies.js'
import { ProjectFiles, type Snapshot } from './model/files.js'
import { mainWar } from './tool/main-war.js'
import { unbuiltWar } from './stale-war.js'
import { type BuildCommand, buildCommandOf } from './tool/command.js'
import { programOf } from './tool/program.js'
import { runTool, type ToolOutput } from './tool/run.js'
import { haveSameContent } from './tool/same-content.js'
import { toolFolder } from './model/tools.js'

/** A file system's clock may lag by this much. */
const CLOCK_TICK_MS = 20

interface Built {
  /** tcd's copy of the WAR, which neither "mvn clean" nor another build can take away; or the folder that was built. */
  webapp: string
  warnings: Finding[]
}

/** What `validate` and `doctor` know of the last build: the WAR's name, and a key to the project's files. */
interface LastToolRun {
  name: string
  files: string
}

export async function buildProject(run: Run, onFailure?: () => void): Promise<ApplicationSource> {
  const command = buildCommandOf(run.settings)
  try {
    const { webapp, warnings } = await buildWithTool(run, command)
    return builtApplication(webapp, command, run.settings, warnings)
  } catch (error) {
    onFailure?.()
    throw error
  }
}

/** Gives the last WAR, or the web folder alone if a file was saved since, and says which. */
export function readLastBuild(run: Run): ApplicationSource {
  const { settings, events } = run
  const command = buildCommandOf(settings)
  const { copy, record, fingerprints } = cacheOf(command, settings)
  const last = isFile(copy) ? load<LastToolRun>(record, 'build') : undefined
  const files = last && new ProjectFiles(settings, command.project).snapshot(fingerprints)
  if (!files || last.files !== keyOfFiles(files, command)) return webFolderAlone(run, command)
  events.step(`Reading ${last.name} as ${command.name} last built it for tcd; "tcd compile" builds it again`)
  return builtApplication(copy, command, settings)
}

/** Runs the project's tool, which alone knows what is out of date. */
export const buildWithTool = (run: Run, command: BuildCommand): Promise<Built> =>
  withLock(path.join(toolFolder(run.settings), 'lock'), `another tcd to finish with ${command.name}`, run, () =>
    build(run, command),
  )

async function build(run: Run, command: BuildCommand): Promise<Built> {
  const { settings, events } = run
  const { copy, record, fingerprints } = cacheOf(command, settings)
  const jdk = command.tool && (await findJdk(settings))
  const program = programOf(command, settings, events)
  const projectFiles = new ProjectFiles(settings, command.project)
  const copies = new Copies(command, settings, fingerprints, jdk)
  const runOnce = async (): Promise<{ webapp: string; files: Snapshot; output: ToolOutput }> => {
    const started = Date.now() + 1
    await sleep(CLOCK_TICK_MS)
    const log = await runTool(run, command, program, jdk)
    const files = projectFiles.snapshot(fingerprints)
    // A copy may keep its source's modification time, but not its change time.
    const wrote = (file: string): boolean => (statOf(file)?.ctimeMs ?? 0) > started
    const output = { log, files: [...files.keys()], wrote }
    return { webapp: mainWar(command, settings, output), files, output }
  }

  const what = command.program ? `build.command (${command.name})` : `${command.name} (${path.basename(program)})`
  events.step(
    `Building with ${what}${command.skipsTests ? '; tests are skipped (build.tool.tests=true runs them)' : ''}`,
  )
  copies.backdate()
  for (const name of copies.removeOutdated()) events.detail(`Removed the outdated copy ${name}`)
  let result = await runOnce()
  const [unwanted] = copies.removeUnwanted(copies.record(result.output, result.webapp))
  if (unwanted) {
    events.step(`Building again without old copies such as ${unwanted}`)
    result = await runOnce()
    copies.record(result.output, result.webapp)
  }
  const { webapp, files, output } = result
  const warnings = [...copies.warnings(), ...unbuiltWar(run, command, webapp, output)]
  fingerprints.save()
  if (isFolder(webapp)) return { webapp, warnings }

  const name = relativePath(settings.basedir, webapp)
  events.detail(`${command.name} built ${name}`)
  // The old copy keeps its entries' times, so that the rest of the build finds nothing to do.
  if (!haveSameContent(webapp, copy)) replaceAtomically(copy, (draft) => copyFile(webapp, draft))
  save(record, { name, files: keyOfFiles(files, command) } satisfies LastToolRun, 'build')
  return { webapp: copy, warnings }
}

/** Each command has a folder of its own, so that two profiles never get each other's WAR. */
function cacheOf(
  { program, args, module }: BuildCommand,
  settings: Settings,
): { copy: string; record: string; fingerprints: Fingerprints } {
  const places = [module?.folder, settings.get('webapp')].map((each) => each && relativePath(settings.basedir, each))
  const folder = path.join(toolFolder(settings), keyOf(program, args, places).slice(0, 12))
  return {
    copy: path.join(folder, 'built.war'),
    record: path.join(folder, 'last'),
    fingerprints: new Fingerprints(path.join(folder, 'fingerprints')),
  }
}

const keyOfFiles = (files: Snapshot, { folder }: BuildCommand): string =>
  keyOf([...files].map(([file, hash]) => [relativePath(folder, file), hash]))
