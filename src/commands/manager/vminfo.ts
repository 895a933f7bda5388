import { type Shown, TcdCommand } from '../../cli/command.js'
import { serverFlags } from '../../cli/flags.js'
import { perServer } from '../../report/servers.js'
import type { Run } from '../../settings/run.js'

export default class VmInfo extends TcdCommand<typeof VmInfo> {
  static override summary = "Print the JVM's memory, arguments and properties."
  static override examples = ['tcd manager vminfo --json']
  static override flags = serverFlags
  static override hiddenAliases = ['vminfo']

  protected async execute(run: Run): Promise<Shown> {
    const { vmInfo } = await import('../../tasks/manager/ask.js')
    return perServer(await vmInfo(run), ({ text }) => [text])
  }
}
