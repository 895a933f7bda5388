import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { Fingerprints } from '../assembly/fingerprints.js'
import { BackgroundBuild } from '../dev/background-build.js'
import { DevServer, type Ports } from '../dev/server.js'
import { updaterFor } from '../dev/update.js'
import { watchProject } from '../dev/watch.js'
import { buildApplication } from '../project/application.js'
import { usesTool } from '../project/model/tools.js'
import { asTcdError, TcdError } from '../support/errors.js'
import { withTemporaryFolder } from '../support/files.js'
import { findJdk } from '../toolchain/jdk.js'
import { namedTomcat } from '../toolchain/tomcat.js'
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
  const { settings } = run
  settings.require('application', 'build', 'toolchain')
  const fixed = usesTool(settings) ? undefined : await buildApplication(run)
  const jdk = await findJdk(settings)
  const tomcat = namedTomcat(settings)

  return withTemporaryFolder(async (work) => {
    const fingerprints = new Fingerprints(path.join(work, 'fingerprints'))
    const server = new DevServer(run, path.join(work, 'tomcat'), jdk, ports, fingerprints)
    const update = updaterFor(server, { ...run, tomcat, work, fingerprints })

    let isChanged = true
    const failures: TcdError[] = []
    const onBuilt = (error?: TcdError): void => {
      isChanged = true
      if (error) failures.push(error)
    }
    const build = fixed ? undefined : new BackgroundBuild(run, work, fingerprints, onBuilt)
    const watcher = await watchProject(run, work, build?.projectFiles)
    watcher.on('all', () => (isChanged = true))
    try {
      while (!signal.aborted) {
        if (server.hasDied) throw new TcdError('tomcat-failed', 'Tomcat has stopped', 'its log above says why')
        for (const error of failures.splice(0)) {
          // Nothing that the user could save would mend a busy port or a missing Tomcat.
          if (error.kind === 'usage' && !server.address && !error.is('file-system')) throw error
          showError(error)
        }
        try {
          const wasChanged = isChanged
          isChanged = false
          const application = wasChanged ? (fixed ?? build?.current()) : undefined
          if (application) await update(application)
        } catch (error) {
          failures.push(asTcdError(error))
        }
        await sleep(QUIET_MS)
      }
      return { address: server.address }
    } finally {
      ending.abort()
      await Promise.all([watcher.close(), server.stop(), build?.stop()])
    }
  })
}
