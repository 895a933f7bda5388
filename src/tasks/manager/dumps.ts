import * as replies from '../../manager/replies.js'
import { hideInDump } from '../../manager/vm.js'
import type { Context } from '../context.js'
import { type Answers, askFor } from './ask.js'

/** A dump may hold the server's secrets, so they are masked before it is parsed. */
const askForDump = <T extends object>(context: Context, command: string, parse: (lines: string[]) => T): Answers<T> =>
  askFor(context, { command, kind: 'read' }, ({ lines }, manager) =>
    parse(hideInDump(lines).map((line) => manager.hidePassword(line))),
  )

export const threadDump = (
  context: Context,
): Answers<{ threads: ReturnType<typeof replies.parseThreads>; text: string }> =>
  askForDump(context, 'threaddump', (lines) => ({
    threads: replies.parseThreads(lines),
    text: lines.join('\n'),
  }))

export const vmInfo = (context: Context): Answers<{ sections: Record<string, Record<string, string>>; text: string }> =>
  askForDump(context, 'vminfo', (lines) => {
    const sections = Object.entries(replies.parseSections(lines, (line) => /^\S.*:\s*$/.test(line)))
    return {
      sections: Object.fromEntries(sections.map(([name, body]) => [name, replies.parsePairs(body)])),
      text: lines.join('\n'),
    }
  })

