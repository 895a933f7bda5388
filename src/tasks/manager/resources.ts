import * as replies from '../../manager/replies.js'
import { isReportInJndi } from '../../manager/vm.js'
import type { Run } from '../../settings/run.js'
import { type Answers, askFor } from './ask.js'

export const resources = (run: Run, type?: string): Answers<{ resources: ReturnType<typeof replies.parseResources> }> =>
  askFor(run, { command: 'resources', kind: 'read', query: { type } }, ({ lines }) => ({
    resources: replies.parseResources(lines.filter((line) => !isReportInJndi(line))),
  }))
