import * as replies from '../../manager/replies.js'
import type { Run } from '../../settings/run.js'
import { type Answers, askFor } from './ask.js'

export const tlsListing = (run: Run, command: string): Answers<{ connectors: Record<string, string[]> }> =>
  askFor(run, { command, kind: 'read' }, ({ lines }) => ({
    connectors: replies.parseSections(lines, (line) => line.startsWith('Connector[')),
  }))

export const reloadTls = (run: Run, tlsHostName?: string): Answers<{ message: string }> =>
  askFor(run, { command: 'sslReload', kind: 'write', query: { tlsHostName } }, ({ message }) => ({ message }))
