import type { Run } from '../../settings/run.js'
import { type Answers, askFor } from './ask.js'

export const save = (run: Run, path?: string): Answers<{ message: string }> =>
  askFor(run, { command: 'save', kind: 'write', query: { path } }, ({ message }) => ({ message }))
