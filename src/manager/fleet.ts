import { noPassword } from './failures.js'
import { Manager } from './manager.js'
import { Network } from './network.js'
import type { Settings } from '../settings/settings.js'
import { asTcdError, TcdError } from '../support/errors.js'
import type { Events } from '../support/events.js'

export interface Fleet {
  managers: Manager[]
  network: Network
}

const AT_ONCE = 16

const isLoopback = (hostname: string): boolean => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname)

/** Opens the Managers of the `url` setting for the length of `work`. */
export async function withFleet<T>(
  settings: Settings,
  events: Events,
  work: (fleet: Fleet) => Promise<T>,
  { needsPassword = true } = {},
): Promise<T> {
  settings.require('server')
  const addresses = settings
    .get('url')
    .map(({ url, username = settings.get('username'), password = settings.get('password') }) => ({
      url,
      credentials: { username, password },
    }))
  const lacksPassword =
    addresses.some(({ credentials }) => !credentials.password?.reveal()) && !settings.get('tls.cert')
  if (needsPassword && lacksPassword) throw noPassword()
  const exposed = addresses
    .map(({ url }) => new URL(url))
    .filter(({ protocol, hostname }) => protocol === 'http:' && !isLoopback(hostname))
  if (exposed[0])
    events.warn(
      `credentials go unencrypted over plain HTTP to ${exposed[0].host}${exposed.length > 1 ? ' and others' : ''}: use https, or an SSH tunnel`,
    )
  if (settings.get('insecure')) events.warn('insecure is on: certificates are not checked')
  const network = new Network(settings)
  const virtualHost = settings.get('virtual.host')
  const dispatcher = network.dispatcher({ isManager: true })
  try {
    const managers = addresses.map((address) => new Manager({ ...address, virtualHost, dispatcher, settings, events }))
    return await work({ network, managers })
  } finally {
    await network.close()
  }
}

/** Runs `work` for each item, a few at a time. Nothing is thrown: a failure takes its item's place. */
export async function settleEach<Item, T>(
  items: Item[],
  work: (item: Item) => T | Promise<T>,
): Promise<(T | TcdError)[]> {
  const results: (T | TcdError)[] = []
  const waiting = items.entries()
  const worker = async (): Promise<void> => {
    for (const [index, item] of waiting) results[index] = await Promise.resolve(item).then(work).catch(asTcdError)
  }
  await Promise.all(Array.from({ length: Math.min(AT_ONCE, items.length) }, worker))
  return results
}

/** Gives one server's entry in a command's result. */
export const failed = (url: string, { code, message, hint, details }: TcdError): object => ({
  url,
  ok: false,
  error: { code, message, hint },
  ...details,
})

/** Gives the error for a command that failed on some servers: the first failure, with every server's outcome attached. */
export function fleetError(failures: TcdError[], servers: object[]): TcdError {
  const first = failures.reduce((chosen, failure) => (failure.kind === 'interrupted' ? failure : chosen))
  const tally = servers.length === 1 ? '' : `${failures.length} of ${servers.length} servers failed: `
  return first.reworded({ message: tally + first.message }).withDetails({ servers })
}

/** Runs `work` on every server, and fails afterwards if it failed on any. */
export async function onEach<Item extends { url: string }, T extends object>(
  items: Item[],
  work: (item: Item) => T | Promise<T>,
  describe: (value: T) => object = (value) => value,
): Promise<T[]> {
  const results = await settleEach(items, work)
  const failures = results.filter((result) => result instanceof TcdError)
  if (failures.length === 0) return results as T[]
  throw fleetError(
    failures,
    items.map(({ url }, index) =>
      results[index] instanceof TcdError
        ? failed(url, results[index])
        : { url, ok: true, ...describe(results[index] as T) },
    ),
  )
}

/** `onEach` for a step before any server is changed: if one fails it, the others count as skipped. */
export const prepareEach = <Item extends { url: string }, T extends object>(
  items: Item[],
  work: (item: Item) => T | Promise<T>,
): Promise<T[]> => onEach(items, work, () => ({ status: 'skipped' }))
