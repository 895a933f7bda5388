import { type Shown, TcdCommand } from '../../cli/command.js'
import { serverFlags } from '../../cli/flags.js'
import { table } from '../../report/format.js'
import { perServer } from '../../report/servers.js'
import type { Run } from '../../settings/run.js'

export default class FindLeaks extends TcdCommand<typeof FindLeaks> {
  static override summary = 'Name stopped applications that are still in memory. Runs a full garbage collection.'
  static override examples = ['tcd manager findleaks']
  static override flags = serverFlags
  static override hiddenAliases = ['findleaks']

  protected async execute(run: Run): Promise<Shown> {
    const { findLeaks } = await import('../../tasks/manager/ask.js')
    return perServer(await findLeaks(run), ({ leaks }) =>
      leaks.length === 0
        ? ['No leaks found']
        : table(
            ['LEAKING'],
            leaks.map((path) => [path]),
          ),
    )
  }
}
