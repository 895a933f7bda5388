import { onEach } from '../manager/fleet.js'
import { withServers } from '../release/connect.js'
import type { Server } from '../release/server.js'
import type { Run } from '../settings/run.js'
import { type Controlled, controlOn } from './manager/control.js'

/** Undeploys the application on every server. With its last version go the releases that the server kept. */
export async function undeploy(run: Run): Promise<{ servers: Controlled[] }> {
  const servers = await withServers(run, (all) =>
    onEach(all, (server) => controlOn(server.manager, 'undeploy', run).finally(() => removeKeptReleases(server))),
  )
  return { servers }
}

async function removeKeptReleases(server: Server): Promise<void> {
  const state = await server.state()
  if (state.versions.length > 0) return
  await server.withHelper(
    () => server.askHelper(state, { command: 'Forget' }),
    (why) => server.events.detail(`${why}, so any releases that it kept earlier stay`),
  )
}
