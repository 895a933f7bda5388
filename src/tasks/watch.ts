import { setTimeout as sleep } from 'node:timers/promises'
import { watchProject } from '../dev/watch.js'
import { ProjectFiles } from '../project/model/files.js'
import { usesTool } from '../project/model/tools.js'
import { buildCommandOf } from '../project/tool/command.js'
import type { Run } from '../settings/run.js'
import { asTcdError, TcdError } from '../support/errors.js'
import { relativePath } from '../support/files.js'
import { deploy, type Deployed, type DeployOptions } from './deploy.js'

// An editor's save is several events in a row.
const QUIET_MS = 60
/** A file that changes during so many deploys in a row is taken for one that the build writes. */
const MOST_REPEATS = 4

/** Deploys now and at each save, until Ctrl-C. `show` gets each result, and each failure that a save could mend. */
export async function deployAtEachSave(
  run: Run,
  options: DeployOptions,
  show: (result: Deployed | TcdError) => void,
): Promise<{ deploys: number }> {
  const { settings, events, signal } = run
  settings.require('application', 'build', 'toolchain', 'server', 'release')
  const project = usesTool(settings) ? new ProjectFiles(settings, buildCommandOf(settings).project) : undefined
  const watcher = await watchProject(run, settings.get('history'), project)
  const changed = new Set([settings.basedir])
  watcher.on('all', (_, file) => changed.add(file))
  let repeats = new Map<string, number>()
  let deploys = 0
  try {
    while (!signal.aborted) {
      await sleep(QUIET_MS)
      if (changed.size === 0) continue
      changed.clear()
      const result = await deploy(run, options).catch(asTcdError)
      if (result instanceof TcdError && isFinal(result, deploys)) throw result
      deploys++
      show(result)
      repeats = new Map([...changed].map((file) => [file, (repeats.get(file) ?? 0) + 1]))
      for (const [file, times] of project ? repeats : []) {
        if (times < MOST_REPEATS) continue
        changed.delete(file)
        events.warn(
          `${relativePath(settings.basedir, file)} changes with every build, so that starts no further deploy`,
        )
      }
      if (changed.size === 0) events.step('Waiting for a save; Ctrl-C ends it')
    }
    return { deploys }
  } finally {
    await watcher.close()
  }
}

/** Trying a refused password again would lock the user out. Settings are read once, so no save mends them. */
const isFinal = (error: TcdError, deploys: number): boolean =>
  error.is('interrupted', 'unauthorized', 'forbidden', 'no-password') ||
  (deploys === 0 && error.is('bad-setting', 'no-manager'))
