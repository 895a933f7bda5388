import type * as replies from '../../manager/replies.js'
import type { Run } from '../../settings/run.js'
import { type Answers, ask } from './ask.js'

export const list = (run: Run): Answers<{ applications: replies.Deployment[] }> =>
  ask(run, async (manager) => ({ applications: await manager.list(run.signal) }))
