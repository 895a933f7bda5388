import { Flags, type Interfaces } from '@oclif/core'
import { type Shown, TcdCommand } from '../cli/command.js'
import { checkFlags, pathFlag, webappFlag } from '../cli/flags.js'
import type { Run } from '../settings/run.js'

const portFlag = (summary: string, usual: number): Interfaces.OptionFlag<number> =>
  Flags.integer({ summary, default: usual, min: 0, max: 65535, helpValue: 'N' })

export default class Dev extends TcdCommand<typeof Dev> {
  static override summary = 'Run the application on a private Tomcat, and watch it.'
  static override examples = ['tcd dev', 'tcd dev --port 9090 --debug']
  static override flags = {
    port: portFlag('The port on loopback; 0 takes a free one.', 8080),
    debug: Flags.boolean({ summary: 'Open a debugger port on loopback.' }),
    'debug-port': portFlag('The port for --debug; 0 takes a free one.', 5005),
    ...webappFlag,
    ...pathFlag,
    ...checkFlags,
  }

  protected async execute(run: Run): Promise<Shown> {
    const { dev } = await import('../tasks/dev.js')
    const { port, debug, 'debug-port': debugPort } = this.flags
    const data = await dev(run, { port, debugPort: debug ? debugPort : undefined }, (error) =>
      this.reporter.failure(error),
    )
    return { data, lines: ['Stopped'] }
  }
}
