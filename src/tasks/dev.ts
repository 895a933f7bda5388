import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { assemble } from '../assembly/assemble.js'
import { Fingerprints } from '../assembly/fingerprints.js'
import { readInputs } from '../assembly/inputs.js'
import { judge } from '../assembly/verdict.js'
import { ToolFollower } from '../dev/follower.js'
import { DevServer, type Ports } from '../dev/server.js'
import { watchProject } from '../dev/watch.js'
import { type Obtained, obtainApplication } from '../project/application.js'
import { usesTool } from '../project/tools.js'
import { asTcdError, TcdError } from '../support/errors.js'
import { remove, withTemporaryFolder } from '../support/files.js'
import { findJdk } from '../toolchain/jdk.js'
import { namedTomcat } from '../toolchain/tomcat.js'
import type { Entry } from '../formats/zip-writer.js'
import type { Run } from '../settings/run.js'

// An editor's save is several events in a row.
const QUIET_MS = 60

/** Runs the application on a private Tomcat and keeps it up to date, until Ctrl-C. */
export async function dev(
  given: Run,
  ports: Ports,
  showError: (error: TcdError) => void,
): Promise<{ address?: string }> {
  const ending = new AbortController()
  const signal = AbortSignal.any([given.signal, ending.signal])
  // Tomcat compiles the one page that changed faster than a build could.
  const run = { ...given, signal, settings: given.settings.with({ precompile: 'false', witness: 'false' }) }
  const { settings, events } = run
  settings.require('application', 'build', 'toolchain')
  const fixed = usesTool(settings) ? undefined : await obtainApplication(run)
  const jdk = await findJdk(settings)
  const named = namedTomcat(settings)

  return withTemporaryFolder(async (work) => {
    const fingerprints = new Fingerprints(path.join(work, 'fingerprints'))
    const server = new DevServer(run, path.join(work, 'tomcat'), jdk, ports, fingerprints)
    let servedKey: string | undefined
    const update = async ({ settings, locate, warnings }: Obtained): Promise<void> => {
      const inputs = await readInputs(settings, fingerprints)
      if (inputs.key === servedKey) return
      servedKey = undefined
      const entries: Entry[] = []
      const consume = async (all: AsyncIterable<Entry>): Promise<void> => {
        for await (const entry of all) entries.push(entry)
      }
      const scratch = path.join(work, 'scratch')
      remove(scratch)
      const { findings, toolchain } = await assemble({
        ...run,
        settings,
        inputs,
        tomcat: named,
        work,
        scratch,
        consume,
      })
      judge([...(server.address && fixed ? [] : warnings), ...findings], inputs.tree, settings, events, locate)
      await server.serve(entries, toolchain.tomcat)
      servedKey = inputs.key
    }

    let isChanged = true
    const failures: TcdError[] = []
    const onBuilt = (error?: TcdError): void => {
      isChanged = true
      if (error) failures.push(error)
    }
    const follower = fixed ? undefined : new ToolFollower(run, work, fingerprints, onBuilt)
    const watcher = await watchProject(run, work, follower?.projectFiles)
    watcher.on('all', () => (isChanged = true))
    try {
      while (!signal.aborted) {
        if (server.hasDied) throw new TcdError('tomcat-failed', 'Tomcat has stopped', 'its log above says why')
        for (const error of failures.splice(0)) {
          // Nothing that the user could save would mend a busy port or a missing Tomcat.
          if (error.kind === 'usage' && !server.address && error.code !== 'file-system') throw error
          showError(error)
        }
        try {
          const wasChanged = isChanged
          isChanged = false
          const application = wasChanged ? (fixed ?? follower?.look()) : undefined
          if (application) await update(application)
        } catch (error) {
          failures.push(asTcdError(error))
        }
        await sleep(QUIET_MS)
      }
      return { address: server.address }
    } finally {
      ending.abort()
      await Promise.all([watcher.close(), server.stop(), follower?.stop()])
    }
  })
}
