import * as replies from '../../manager/replies.js'
import type { Context } from '../context.js'
import { type Answers, askFor } from './ask.js'

export const tlsListing = (context: Context, command: string): Answers<{ connectors: Record<string, string[]> }> =>
  askFor(context, { command, kind: 'read' }, ({ lines }) => ({
    connectors: replies.parseSections(lines, (line) => line.startsWith('Connector[')),
  }))

export const reloadTls = (context: Context, tlsHostName?: string): Answers<{ message: string }> =>
  askFor(context, { command: 'sslReload', kind: 'write', query: { tlsHostName } }, ({ message }) => ({ message }))
