import type * as replies from '../../manager/replies.js'
import type { Run } from '../../settings/run.js'
import { type Answers, ask } from './ask.js'

export const serverInfo = (run: Run): Answers<replies.ServerInfo> =>
  ask(run, (manager) => manager.serverInfo(run.signal))
