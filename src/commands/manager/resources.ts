import { Flags } from '@oclif/core'
import { type Shown, TcdCommand } from '../../cli/command.js'
import { serverFlags } from '../../cli/flags.js'
import { table } from '../../report/format.js'
import { perServer } from '../../report/servers.js'
import type { Run } from '../../settings/run.js'

export default class Resources extends TcdCommand<typeof Resources> {
  static override summary = "List the server's global JNDI resources."
  static override examples = ['tcd manager resources', 'tcd manager resources --type javax.sql.DataSource']
  static override flags = {
    type: Flags.string({ summary: 'Only resources of this Java type.', helpValue: 'CLASS' }),
    ...serverFlags,
  }
  static override hiddenAliases = ['resources']

  protected async execute(run: Run): Promise<Shown> {
    const { resources } = await import('../../tasks/manager/ask.js')
    return perServer(await resources(run, this.flags.type), (server) =>
      table(
        ['NAME', 'TYPE'],
        server.resources.map(({ name, type }) => [name, type]),
      ),
    )
  }
}
