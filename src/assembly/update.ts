import fs from 'node:fs'
import path from 'node:path'
import v8 from 'node:v8'
import type { Run } from '../settings/run.js'
import { TcdError } from '../support/errors.js'
import { remove } from '../support/files.js'
import type { Finding } from '../support/finding.js'
import { tomcatOfVersion, type Tomcat } from '../toolchain/tomcat.js'
import type { Entry } from '../formats/zip-writer.js'
import type { Tree } from '../webapp/tree.js'
import type { Assembled } from './assemble.js'
import { Fingerprints } from './fingerprints.js'
import { type Inputs, readInputs, toolchainOf } from './inputs.js'
import type { BuildPaths } from './build-paths.js'
import { type Digests, Outputs } from './outputs.js'
import { load, save } from './store.js'
import { type Times, timesOf } from './times.js'

export interface BuildRequest extends Run {
  paths: BuildPaths
  tomcat?: Tomcat
  /** This is true when `webapp` is what the project's Maven or Gradle has built. */
  isToolsWar: boolean
  /** Shows the findings, and throws if the build is to fail. */
  judge(findings: Finding[], tree: Tree): void
}

/** This is saved after a good build, so that the next can tell whether it has anything to do. */
interface LastBuild extends Omit<Assembled, 'toolchain' | 'isSettled'> {
  keys: Digests & { inputs: string; times: string; toolchain: string }
  usedJdk: boolean
}

interface Attempt extends BuildRequest {
  inputs: Inputs
  times: Promise<Times>
  outputs: Outputs
}

const ATTEMPTS = 3

const lastFile = ({ work }: BuildPaths): string => path.join(work, 'last')

/** Builds the WAR and the exploded folder, unless they are up to date. */
export async function bringUpToDate(request: BuildRequest): Promise<LastBuild & { upToDate: boolean }> {
  const { settings, paths } = request
  const fingerprints = new Fingerprints(path.join(paths.work, 'fingerprints'))
  for (let count = 1; count <= ATTEMPTS; count++) {
    const inputs = await readInputs(settings, fingerprints)
    const times = timesOf({ ...request, inputs, cacheFile: path.join(paths.work, 'commits') })
    times.catch(() => {})
    const before = load<LastBuild>(lastFile(paths), inputs.program)
    const attempt = { ...request, inputs, times, outputs: new Outputs(paths, fingerprints, before?.keys) }
    const current = before && (await isCurrent(before, attempt)) ? { ...before, compiledPages: 0 } : undefined
    if (current) request.judge(current.findings, inputs.tree)
    const last = current ?? (await rebuild(attempt))
    fingerprints.save()
    if (last) return { ...last, upToDate: last === current }
  }
  throw new TcdError(
    'unsettled',
    "the application's files keep changing while it is built",
    'wait for whatever writes them, or name them in exclude',
  )
}

async function isCurrent(
  last: LastBuild,
  { settings, inputs, times, outputs, tomcat: named }: Attempt,
): Promise<boolean> {
  if (last.keys.inputs !== inputs.key || last.keys.times !== (await times).key) return false
  const tomcat = named ?? (last.defaultLine && tomcatOfVersion(settings, last.defaultLine, 'default'))
  const toolchain = tomcat && (await toolchainOf(tomcat, last.usedJdk, settings, inputs))
  return last.keys.toolchain === toolchain?.key && outputs.areIntact()
}

/** Gives undefined when a file changed during the build. */
async function rebuild(attempt: Attempt): Promise<LastBuild | undefined> {
  const { paths, inputs, outputs } = attempt
  const { work, scratch } = paths
  // Node only moves bytes here, and optimising that takes a core from the JVM for longer than it saves.
  v8.setFlagsFromString('--no-opt')
  // A small young generation is collected more often, which frees the buffers of files that were read.
  v8.setFlagsFromString('--semi-space-growth-factor=1')
  remove(scratch)
  fs.mkdirSync(scratch)
  try {
    outputs.moveOldWarAway()
    let war = ''
    const consume = async (entries: AsyncIterable<Entry>): Promise<void> => {
      war = await outputs.write(entries, attempt.signal)
    }
    const { assemble } = await import('./assemble.js')
    const { toolchain, isSettled, ...assembled } = await assemble({ ...attempt, work, scratch, consume })
    if (!isSettled) return undefined
    const times = (await attempt.times).key
    const keys = { inputs: inputs.key, times, toolchain: toolchain.key, war, exploded: outputs.prune() }
    attempt.judge(assembled.findings, inputs.tree)

    const last: LastBuild = { ...assembled, keys, usedJdk: toolchain.jdk !== undefined }
    save(lastFile(paths), last, inputs.program)
    outputs.publish(war)
    return last
  } finally {
    remove(scratch)
  }
}
