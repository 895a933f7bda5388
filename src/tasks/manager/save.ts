import type { Context } from '../context.js'
import { type Answers, askFor } from './ask.js'

export const save = (context: Context, path?: string): Answers<{ message: string }> =>
  askFor(context, { command: 'save', kind: 'write', query: { path } }, ({ message }) => ({ message }))
