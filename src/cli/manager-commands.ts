import { connectorLines, controlLines, perServer } from '../report/servers.js'
import type { Run } from '../settings/run.js'
import { type Shown, TcdCommand } from './command.js'
import { applicationFlags, serverFlags } from './flags.js'

const DONE = { start: 'Started', stop: 'Stopped', reload: 'Reloaded' }

export abstract class ControlCommand extends TcdCommand<typeof ControlCommand> {
  static override flags = applicationFlags
  protected abstract readonly action: keyof typeof DONE

  protected async execute(run: Run): Promise<Shown> {
    const { control } = await import('../tasks/manager/control.js')
    const data = await control(run, this.action)
    return { data, lines: controlLines(DONE[this.action], data.servers) }
  }
}

export abstract class TlsListingCommand extends TcdCommand<typeof TlsListingCommand> {
  static override flags = serverFlags
  protected abstract readonly listing: string

  protected async execute(run: Run): Promise<Shown> {
    const { tlsListing } = await import('../tasks/manager/ask.js')
    return perServer(await tlsListing(run, this.listing), connectorLines)
  }
}
