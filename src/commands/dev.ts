import { Flags } from '@oclif/core'
import { type Shown, TcdCommand } from '../cli/command.js'
import { checkFlags, pathFlag, webappFlag } from '../cli/flags.js'
import type { Run } from '../settings/run.js'

export default class Dev extends TcdCommand<typeof Dev> {
  static override summary = 'Run the application on a private Tomcat, and watch it.'
  static override examples = ['tcd dev', 'tcd dev --port 9090 --debug']
  static override flags = {
    port: Flags.integer({
      summary: 'The port on loopback; 0 takes a free one.',
      default: 8080,
      min: 0,
      max: 65535,
      helpValue: 'N',
    }),
    debug: Flags.boolean({ summary: 'Open a debugger port on loopback.' }),
    'debug-port': Flags.integer({
      summary: 'The port for --debug; 0 takes a free one.',
      default: 5005,
      min: 0,
      max: 65535,
      helpValue: 'N',
    }),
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
