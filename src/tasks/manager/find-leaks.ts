import type { Run } from '../../settings/run.js'
import { type Answers, askFor } from './ask.js'

export const findLeaks = (run: Run): Answers<{ leaks: string[] }> =>
  askFor(run, { command: 'findleaks', kind: 'write', query: { statusLine: 'true' } }, ({ lines }) => ({
    leaks: lines.filter(Boolean),
  }))
