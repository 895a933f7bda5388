import { type Shown, TcdCommand } from '../../cli/command.js'
import { serverFlags } from '../../cli/flags.js'
import { perServer } from '../../report/servers.js'
import type { Run } from '../../settings/run.js'

export default class ThreadDump extends TcdCommand<typeof ThreadDump> {
  static override summary = "Print the stacks of the server's threads."
  static override examples = ['tcd manager threaddump > threads.txt']
  static override flags = serverFlags
  static override hiddenAliases = ['threaddump']

  protected async execute(run: Run): Promise<Shown> {
    const { threadDump } = await import('../../tasks/manager/ask.js')
    return perServer(await threadDump(run), ({ text }) => [text])
  }
}
