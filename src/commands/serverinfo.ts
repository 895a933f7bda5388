import { type Shown, TcdCommand } from '../cli/command.js'
import { serverFlags } from '../cli/flags.js'
import { table } from '../report/format.js'
import { perServer } from '../report/servers.js'
import type { Run } from '../settings/run.js'

export default class ServerInfo extends TcdCommand<typeof ServerInfo> {
  static override summary = "Show the server's Tomcat, system and JVM."
  static override examples = ['tcd serverinfo', 'tcd serverinfo --json']
  static override flags = serverFlags

  protected async execute(run: Run): Promise<Shown> {
    const { serverInfo } = await import('../tasks/manager/ask.js')
    return perServer(await serverInfo(run), ({ server, os, jvm, jvmVendor }) =>
      table(['SERVER', 'SYSTEM', 'JVM', 'VENDOR'], [[server, os, jvm, jvmVendor]]),
    )
  }
}
