import type * as replies from '../../manager/replies.js'
import type { Context } from '../context.js'
import { type Answers, ask } from './ask.js'

export const list = (context: Context): Answers<{ applications: replies.Deployment[] }> =>
  ask(context, async (manager) => ({ applications: await manager.list(context.signal) }))

