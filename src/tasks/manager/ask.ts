import type { Call, Reply } from '../../manager/connection.js'
import { onEach, withFleet } from '../../manager/fleet.js'
import type { Manager } from '../../manager/manager.js'
import * as replies from '../../manager/replies.js'
import { hideInDump, isReportInJndi } from '../../manager/vm.js'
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
const askFor = <T extends object>(
  run: Run,
  call: Omit<Call, 'signal'>,
  parse: (reply: Reply, manager: Manager) => T,
): Answers<T> => ask(run, async (manager) => parse(await manager.call({ ...call, signal: run.signal }), manager))

export const list = (run: Run): Answers<{ applications: replies.Deployment[] }> =>
  ask(run, async (manager) => ({ applications: await manager.list(run.signal) }))

export const serverInfo = (run: Run): Answers<replies.ServerInfo> =>
  ask(run, (manager) => manager.serverInfo(run.signal))

export const findLeaks = (run: Run): Answers<{ leaks: string[] }> =>
  askFor(run, { command: 'findleaks', kind: 'write', query: { statusLine: 'true' } }, ({ lines }) => ({
    leaks: lines.filter(Boolean),
  }))

export const resources = (run: Run, type?: string): Answers<{ resources: ReturnType<typeof replies.parseResources> }> =>
  askFor(run, { command: 'resources', kind: 'read', query: { type } }, ({ lines }) => ({
    resources: replies.parseResources(lines.filter((line) => !isReportInJndi(line))),
  }))

export const tlsListing = (run: Run, command: string): Answers<{ connectors: Record<string, string[]> }> =>
  askFor(run, { command, kind: 'read' }, ({ lines }) => ({
    connectors: replies.parseSections(lines, (line) => line.startsWith('Connector[')),
  }))

export const reloadTls = (run: Run, tlsHostName?: string): Answers<{ message: string }> =>
  askFor(run, { command: 'sslReload', kind: 'write', query: { tlsHostName } }, ({ message }) => ({ message }))

/** A dump may hold the server's secrets, so they are masked before it is parsed. */
const askForDump = <T extends object>(run: Run, command: string, parse: (lines: string[]) => T): Answers<T> =>
  askFor(run, { command, kind: 'read' }, ({ lines }, manager) =>
    parse(hideInDump(lines).map((line) => manager.hidePassword(line))),
  )

export const threadDump = (run: Run): Answers<{ threads: ReturnType<typeof replies.parseThreads>; text: string }> =>
  askForDump(run, 'threaddump', (lines) => ({
    threads: replies.parseThreads(lines),
    text: lines.join('\n'),
  }))

export const vmInfo = (run: Run): Answers<{ sections: Record<string, Record<string, string>>; text: string }> =>
  askForDump(run, 'vminfo', (lines) => {
    const sections = Object.entries(replies.parseSections(lines, (line) => /^\S.*:\s*$/.test(line)))
    return {
      sections: Object.fromEntries(sections.map(([name, body]) => [name, replies.parsePairs(body)])),
      text: lines.join('\n'),
    }
  })
