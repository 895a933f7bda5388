import { type Shown, TcdCommand } from '../cli/command.js'
import { serverFlags } from '../cli/flags.js'
import { table } from '../report/format.js'
import { perServer } from '../report/servers.js'
import type { Context } from '../tasks/context.js'

export default class ServerInfo extends TcdCommand<typeof ServerInfo> {
  static override summary = "Show the server's Tomcat, system and JVM."
  static override examples = ['tcd serverinfo', 'tcd serverinfo --json']
  static override flags = serverFlags

  protected async execute(context: Context): Promise<Shown> {
    const { serverInfo } = await import('../tasks/manager/server-info.js')
    return perServer(await serverInfo(context), ({ server, os, jvm, jvmVendor }) =>
      table(['SERVER', 'SYSTEM', 'JVM', 'VENDOR'], [[server, os, jvm, jvmVendor]]),
    )
  }
}
