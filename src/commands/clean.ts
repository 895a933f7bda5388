import { type Shown, TcdCommand } from '../cli/command.js'
import { pathFlag } from '../cli/flags.js'
import { relativePath } from '../support/files.js'
import type { Run } from '../settings/run.js'

export default class Clean extends TcdCommand<typeof Clean> {
  static override summary = 'Remove what tcd built. The release history stays.'
  static override examples = ['tcd clean', 'tcd clean compile']
  static override flags = pathFlag

  protected async execute(run: Run): Promise<Shown> {
    const { clean } = await import('../tasks/clean.js')
    const data = await clean(run)
    return {
      data,
      lines:
        data.removed.length === 0
          ? ['Nothing to clean']
          : data.removed.map((file) => `Removed ${relativePath(process.cwd(), file)}`),
    }
  }
}
