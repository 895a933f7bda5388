import { type Shown, TcdCommand } from '../cli/command.js'
import { buildFlags, serverFlags } from '../cli/flags.js'
import { table } from '../report/format.js'
import { TcdError } from '../support/errors.js'
import { count } from '../support/text.js'
import type { Run } from '../settings/run.js'

export default class Doctor extends TcdCommand<typeof Doctor> {
  static override summary = 'Show the settings, the toolchain and each server.'
  static override examples = ['tcd doctor', 'tcd doctor --env production --json']
  static override flags = { ...buildFlags, ...serverFlags }

  protected async execute(run: Run): Promise<Shown> {
    const { doctor } = await import('../tasks/doctor.js')
    const { diagnosis, problem } = await doctor(run)
    const lines = [
      ...table(
        ['SETTING', 'VALUE', 'FROM'],
        diagnosis.settings.map(({ key, value, origin }) => [key, value, origin]),
      ),
      '',
      ...diagnosis.checks.flatMap(({ ok, subject, detail, hint }) => [
        `${ok ? 'ok    ' : 'FAILED'} ${subject}: ${detail}`,
        ...(hint ? [`       hint: ${hint}`] : []),
      ]),
    ]
    if (!problem) return { data: diagnosis, lines }
    this.reporter.result(lines)
    const failures = diagnosis.checks.filter(({ ok }) => !ok).length
    throw new TcdError(problem.code, `${count(failures, 'check')} failed`).withDetails(diagnosis)
  }
}
