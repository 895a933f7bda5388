import type { Call } from '../../manager/connection.js'
import * as replies from '../../manager/replies.js'
import { liveVersion } from '../../release/versions.js'
import type { Run } from '../../settings/run.js'
import { type Answers, ask } from './ask.js'
import { findVersions } from './control.js'

/** Counts the live version's sessions; given `idle`, also ends those unused for that many minutes. */
export const sessions = (
  run: Run,
  idle?: number,
): Answers<{ path: string; version: string } & ReturnType<typeof replies.parseSessions>> =>
  ask(run, async (manager) => {
    const { named, newest } = await findVersions(manager, run)
    const { path, version } = liveVersion(named) ?? newest
    const call: Call = idle === undefined ? { command: 'sessions', kind: 'read' } : { command: 'expire', kind: 'write' }
    const { lines } = await manager.call({
      ...call,
      query: { path, version, idle: idle?.toString() },
      signal: run.signal,
    })
    return { path, version, ...replies.parseSessions(lines, idle !== undefined) }
  })
