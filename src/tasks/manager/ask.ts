import type { Call, Reply } from '../../manager/connection.js'
import { onEach, withFleet } from '../../manager/fleet.js'
import type { Manager } from '../../manager/manager.js'
import type { Run } from '../../settings/run.js'

export type Answers<T> = Promise<{ servers: ({ url: string; ok: true } & T)[] }>

/** Puts one request to every server. */
export async function ask<T extends object>(
  { settings, events }: Run,
  request: (manager: Manager) => Promise<T>,
): Answers<T> {
  const answer = async (manager: Manager): Promise<{ url: string; ok: true } & T> => ({
    url: manager.url,
    ok: true,
    ...(await request(manager)),
  })
  return { servers: await withFleet(settings, events, ({ managers }) => onEach(managers, answer)) }
}

/** Makes one call on every server, and parses its reply. */
export const askFor = <T extends object>(
  run: Run,
  call: Omit<Call, 'signal'>,
  parse: (reply: Reply, manager: Manager) => T,
): Answers<T> => ask(run, async (manager) => parse(await manager.call({ ...call, signal: run.signal }), manager))
