import { type Shown, TcdCommand } from '../cli/command.js'
import { pathFlag, serverFlags } from '../cli/flags.js'
import { statusLines } from '../report/status.js'
import type { Run } from '../settings/run.js'

export default class Status extends TcdCommand<typeof Status> {
  static override summary = 'Show which release each server runs, and whether they agree.'
  static override examples = ['tcd status', 'tcd status --env production --json']
  static override flags = { ...pathFlag, ...serverFlags }

  protected async execute(run: Run): Promise<Shown> {
    const { status } = await import('../tasks/status.js')
    const data = await status(run)
    return { data, lines: statusLines(data) }
  }
}
