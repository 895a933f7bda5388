import * as replies from '../../manager/replies.js'
import { isReportInJndi } from '../../manager/vm.js'
import type { Context } from '../context.js'
import { type Answers, askFor } from './ask.js'

export const resources = (
  context: Context,
  type?: string,
): Answers<{ resources: ReturnType<typeof replies.parseResources> }> =>
  askFor(context, { command: 'resources', kind: 'read', query: { type } }, ({ lines }) => ({
    resources: replies.parseResources(lines.filter((line) => !isReportInJndi(line))),
  }))

