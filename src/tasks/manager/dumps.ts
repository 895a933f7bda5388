import * as replies from '../../manager/replies.js'
import { hideInDump } from '../../manager/vm.js'
import type { Run } from '../../settings/run.js'
import { type Answers, askFor } from './ask.js'

/** A dump may hold the server's secrets, so they are masked before it is parsed. */
const askForDump = <T extends object>(run: Run, command: string, parse: (lines: string[]) => T): Answers<T> =>
  askFor(run, { command, kind: 'read' }, ({ lines }, manager) =>
    parse(hideInDump(lines).map((line) => manager.hidePassword(line))),
  )

export const threadDump = (run: Run): Answers<{ threads: ReturnType<typeof replies.parseThreads>; text: string }> =>
  askForDump(run, 'threaddump', (lines) => ({
    threads: replies.parseThreads(lines),
    text: lines.join('\n'),
  }))

export const vmInfo = (run: Run): Answers<{ sections: Record<string, Record<string, string>>; text: string }> =>
  askForDump(run, 'vminfo', (lines) => {
    const sections = Object.entries(replies.parseSections(lines, (line) => /^\S.*:\s*$/.test(line)))
    return {
      sections: Object.fromEntries(sections.map(([name, body]) => [name, replies.parsePairs(body)])),
      text: lines.join('\n'),
    }
  })
