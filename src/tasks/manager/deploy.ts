import { onEach } from '../../manager/fleet.js'
import { displayName } from '../../manager/manager.js'
import { didNotStart, unhealthy } from '../../release/failures.js'
import { reviewHealthSettings, withServers } from '../../release/connect.js'
import type { Server } from '../../release/server.js'
import { stageNothing } from '../../release/stage.js'
import { healthOf, type Proof } from '../../release/verdict.js'
import type { Run } from '../../settings/run.js'
import { hasCode, TcdError } from '../../support/errors.js'
import type { Answers } from './ask.js'

interface Files {
  war?: string
  config?: string
  update?: boolean
}

/** Deploys a WAR, folder or context descriptor that is on the server already. Nothing can be restored if it fails. */
export async function deployOnServer(run: Run, files: Files): Answers<{ path: string; version: string } & Proof> {
  const { settings, signal } = run
  settings.require('application', 'release')
  reviewHealthSettings(run)
  const name = { path: settings.get('path').path, version: settings.get('app.version') ?? '' }
  const servers = await withServers(run, (all) =>
    onEach(all, async (server) => {
      await start(server, name.version, files, signal)
      const { pages, problem } = await server.checkHealth(signal)
      if (problem) throw unhealthy(displayName(name), problem)
      const proof = { verified: false, unverified: 'tcd has not seen that WAR', health: healthOf(pages) }
      return { url: server.url, ok: true as const, ...name, ...proof }
    }),
  )
  return { servers }
}

async function start(
  server: Server,
  version: string,
  { war, config, update }: Files,
  signal: AbortSignal,
): Promise<void> {
  const before = await server.state()
  const higher = before.versions.findLast((each) => each.version > version)
  if (higher)
    throw new TcdError(
      'versioned-deployment',
      `${displayName(higher)} is on the server, and would go on serving`,
      'give a higher --app-version, or run "tcd undeploy" first',
    )
  const helper = await stageNothing(server, before, version)
  const query = {
    path: server.path,
    version,
    war,
    config,
    update: update ? 'true' : undefined,
    ...helper?.query('start'),
  }
  await server.manager.call({ command: 'deploy', kind: 'write', signal, query }).catch(async (error: unknown) => {
    const logged = hasCode(error, 'manager-refused') ? (await server.state()).startLog : undefined
    throw logged?.length
      ? didNotStart((error as TcdError).message, logged).reworded({ code: 'manager-refused' })
      : error
  })
}
