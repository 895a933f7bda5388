import type { Context } from '../context.js'
import { type Answers, askFor } from './ask.js'

export const findLeaks = (context: Context): Answers<{ leaks: string[] }> =>
  askFor(context, { command: 'findleaks', kind: 'write', query: { statusLine: 'true' } }, ({ lines }) => ({
    leaks: lines.filter(Boolean),
  }))

