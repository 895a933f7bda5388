import { displayName } from '../../manager/manager.js'
import { onEach, withFleet } from '../../manager/fleet.js'
import { unhealthy } from '../../release/failures.js'
import { connect } from '../../release/server.js'
import type { Proof } from '../../release/verdict.js'
import { TcdError } from '../../support/errors.js'
import type { Answers } from './ask.js'
import type { Run } from '../../settings/run.js'

/** Deploys a WAR, folder or context descriptor that is on the server already. Nothing can be restored if it fails. */
export async function deployOnServer(
  { settings, events, signal }: Run,
  files: { war?: string; config?: string; update?: boolean },
): Answers<{ path: string; version: string } & Proof> {
  settings.require('application', 'release')
  const name = { path: settings.get('path').path, version: settings.get('app.version') ?? '' }
  const servers = await withFleet(settings, events, async (fleet) =>
    onEach(await connect(fleet, signal), async (server) => {
      const { manager } = server
      const higher = (await server.versions()).findLast(({ version }) => version > name.version)
      if (higher)
        throw new TcdError(
          'versioned-deployment',
          `${displayName(higher)} is on the server, and would go on serving`,
          'give a higher --app-version, or run "tcd undeploy" first',
        )
      await manager.call({
        command: 'deploy',
        kind: 'write',
        signal,
        query: { ...name, war: files.war, config: files.config, update: files.update ? 'true' : undefined },
      })
      const problem = await server.whyUnhealthy(signal)
      if (problem) throw unhealthy(displayName(name), problem)
      return { url: manager.url, ok: true as const, ...name, verified: false, unverified: 'tcd has not seen that WAR' }
    }),
  )
  return { servers }
}
