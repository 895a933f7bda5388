import type * as replies from '../../manager/replies.js'
import type { Context } from '../context.js'
import { type Answers, ask } from './ask.js'

export const serverInfo = (context: Context): Answers<replies.ServerInfo> =>
  ask(context, (manager) => manager.serverInfo(context.signal))

