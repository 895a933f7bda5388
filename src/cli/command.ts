import { Command, Errors, type Interfaces } from '@oclif/core'
import { Reporter } from '../report/reporter.js'
import { serverLines } from '../report/servers.js'
import { Settings } from '../settings/settings.js'
import type { SettingText } from '../settings/sources.js'
import { EXIT } from '../support/error-codes.js'
import { asTcdError, interruption, TcdError } from '../support/errors.js'
import { didYouMean } from '../support/text.js'
import type { Run } from '../settings/run.js'
import { globalFlags, settingOf } from './flags.js'
import { interruptSignal } from './interrupt.js'

/** What a command has to show: the fields of its JSON object, and the same for a person. */
export interface Shown {
  data: object
  lines: string[]
}

/** The JSON object of one command. */
export interface JsonResult {
  ok: boolean
  command: string
  exitCode: number
  error?: Pick<TcdError, 'code' | 'message' | 'hint'>
}

export const failureResult = (command: string, { kind, code, message, hint, details }: TcdError): JsonResult => ({
  ok: false,
  command,
  exitCode: EXIT[kind],
  error: { code, message, hint },
  ...details,
})

export abstract class TcdCommand<Self extends typeof Command> extends Command {
  static override baseFlags = globalFlags

  protected flags!: Interfaces.InferredFlags<typeof globalFlags & Self['flags']>
  protected args!: Interfaces.InferredArgs<Self['args']>
  readonly #isVerbose = this.argv.includes('--verbose') || this.argv.includes('-v')
  protected readonly reporter = new Reporter({ json: this.argv.includes('--json'), verbose: this.#isVerbose })

  protected abstract execute(run: Run): Promise<Shown>

  async run(): Promise<JsonResult> {
    const { reporter } = this
    const command = (this.id ?? '').replace(':', ' ')
    const signal = interruptSignal()
    try {
      const settings = await this.#readSettings(command)
      reporter.basedir = settings.basedir
      for (const warning of settings.warnings) reporter.warn(warning)
      const { data, lines } = await this.execute({ settings, events: reporter, signal })
      reporter.result(lines)
      return { ok: true, command, exitCode: 0, ...data, ...reporter.shown }
    } catch (thrown) {
      const known = asTcdError(thrown)
      // Ctrl-C reaches the programs that tcd runs too, so their failure is only its effect.
      const error = signal.aborted && known.kind === 'usage' ? interruption() : known
      if (error.is('unexpected') && this.#isVerbose) {
        const { withSourceLines } = await import('./stack-trace.js')
        reporter.detail(withSourceLines(error.stack ?? ''))
      }
      reporter.result(serverLines(error.details))
      reporter.failure(error)
      return { ...failureResult(command, error), ...reporter.shown }
    }
  }

  async #readSettings(command: string): Promise<Settings> {
    const { flags, args } = await this.parse({
      flags: this.ctor.flags,
      baseFlags: globalFlags,
      args: this.ctor.args,
    }).catch((error: unknown) => {
      throw this.#misuse(error, command)
    })
    this.flags = flags as typeof this.flags
    this.args = args as typeof this.args
    const defined = (flags.define ?? []).map((text): [string, SettingText] => [
      text.split('=')[0] ?? '',
      { text: text.replace(/^[^=]*=?/, ''), origin: '-D' },
    ])
    const flagged = Object.entries(flags).flatMap(([name, value]): [string, SettingText][] => {
      const key = settingOf(name)
      return key ? [[key, { text: [value].flat().join(', '), origin: `--${name}` }]] : []
    })
    return new Settings({
      given: new Map([...defined, ...flagged]),
      propertyFiles: flags.propertyfile,
      environmentName: flags.env,
      cwd: process.cwd(),
      env: process.env,
    })
  }

  /** oclif quotes the arguments that it cannot place, and a mistyped flag may be followed by a password. */
  #misuse(error: unknown, command: string): unknown {
    if (!(error instanceof Errors.CLIError)) return error
    const help = `see "tcd ${command} --help"`
    const flag = /^Nonexistent flags?: (-[\w-]*)/.exec(error.message)?.[1]
    const known = Object.keys({ ...globalFlags, ...this.ctor.flags }).map((name) => `--${name}`)
    if (flag) return new TcdError('usage', `tcd ${command} has no flag ${flag}`, didYouMean(flag, known, help))
    const message = /^Unexpected arguments?:/.test(error.message)
      ? `tcd ${command} was given a word that it does not expect`
      : error.message
    return new TcdError('usage', message.replace(/\s*See more help with --help/g, '').replace(/\s+/g, ' '), help)
  }
}
