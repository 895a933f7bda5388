import { healthHeaders, shownAddress } from '../health/addresses.js'
import { prepareEach, settleEach, withFleet } from '../manager/fleet.js'
import type { Run } from '../settings/run.js'
import { type Found, Server } from './server.js'

/** Proves the credentials on every server and learns its Tomcat and Java. After `work`, the job's helpers are removed. */
export function withServers<T>({ settings, events, signal }: Run, work: (servers: Server[]) => Promise<T>): Promise<T> {
  return withFleet(settings, events, async ({ managers, network }) => {
    const servers = await prepareEach(
      managers,
      async (manager) => new Server(manager, await manager.serverInfo(signal), network, settings, events),
    )
    try {
      return await work(servers)
    } finally {
      await settleEach(servers, ({ helpers }) => helpers.removeAll())
    }
  })
}

/** Fails early on health settings that cannot be used, and warns of those that prove little. */
export function reviewHealthSettings({ settings, events }: Run): void {
  healthHeaders(settings)
  const address = settings.get('health')?.find((target) => !target.startsWith('/'))
  if (address && settings.get('url').length > 1)
    events.warn(
      `${shownAddress(address)} may go through a load balancer, so it proves nothing about any one server: give health as a path`,
    )
}

export const inspect = (servers: Server[]): Promise<Found[]> =>
  prepareEach(servers, async (server) => {
    const before = await server.state()
    const wanted = server.settings.get('virtual.host')?.replace(/:\d+$/, '').toLowerCase()
    if (wanted && wanted !== before.host?.toLowerCase())
      server.events.warn(
        `the Host ${before.host} answers for virtual.host ${wanted}: check the name, unless it is an alias`,
      )
    return { url: server.url, server, before }
  })
