import path from 'node:path'
import type { Failure } from '../manager/exceptions.js'
import type { TcdError } from '../support/errors.js'
import type { Events } from '../support/events.js'
import { relativePath } from '../support/files.js'
import type { Finding } from '../support/finding.js'
import { formatBytes, printable } from '../support/text.js'
import { causeLines } from './cause.js'
import { annotation, defuse, findingBody, oneLine } from './format.js'

const COLOURS = { error: 31, warning: 33 }
const REDRAW_MS = { terminal: 80, log: 5_000 }

/** The one place that prints. Results go to stdout; everything said on the way goes to stderr. */
export class Reporter implements Events {
  readonly shown = { warnings: [] as string[], findings: [] as Finding[] }
  basedir = process.cwd()
  readonly #onTerminal = process.stderr.isTTY && process.env.TERM !== 'dumb'
  readonly #inActions = process.env.GITHUB_ACTIONS === 'true'
  #progressDrawnAt = Date.now()
  #progressVisible = false

  constructor(private readonly options: { json: boolean; verbose: boolean }) {}

  step(text: string): void {
    this.#say(this.#safe(text))
  }

  detail(text: string): void {
    if (this.options.verbose) this.step(text)
  }

  warn(text: string): void {
    if (this.shown.warnings.includes(text)) return
    this.shown.warnings.push(text)
    this.#say(`${this.#label('warning')} ${this.#safe(text)}`)
  }

  progress(label: string, done: number, total: number, unit: string): void {
    if (done >= total) return this.#clearProgress()
    if (Date.now() - this.#progressDrawnAt < REDRAW_MS[this.#onTerminal ? 'terminal' : 'log']) return
    this.#progressDrawnAt = Date.now()
    const amount = unit === 'bytes' ? `${formatBytes(done)} of ${formatBytes(total)}` : `${done} of ${total} ${unit}`
    const text = this.#safe(`${label}: ${amount}`)
    if (!this.#onTerminal) return this.#say(text)
    process.stderr.write(`\r${text.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`)
    this.#progressVisible = true
  }

  findings(findings: readonly Finding[]): void {
    for (const found of findings) {
      this.shown.findings.push(found)
      const text = [`${oneLine(found.message)} [${found.id}]`, ...findingBody(found), ''].join('\n')
      this.#say(`${this.#label(found.severity)} ${this.#safe(text)}`)
      if (this.#inActions) this.#annotate(found)
    }
  }

  result(lines: readonly string[]): void {
    this.#clearProgress()
    if (!this.options.json && lines.length > 0) process.stdout.write(`${this.#safe(lines.join('\n'))}\n`)
  }

  failure({
    message,
    hint,
    details = {},
  }: Pick<TcdError, 'message' | 'hint'> & { details?: { cause?: Failure[] } }): void {
    const lines = [
      message,
      ...causeLines(details.cause ?? [], this.options.verbose),
      ...(hint ? [`  hint: ${hint}`] : []),
    ]
    this.#say(`${this.#label('error')} ${this.#safe(lines.join('\n'))}`)
  }

  #annotate(found: Finding): void {
    const repository = process.env.GITHUB_WORKSPACE ?? process.cwd()
    const file = found.path && relativePath(repository, path.resolve(this.basedir, found.path))
    process[this.options.json ? 'stderr' : 'stdout'].write(`${printable(annotation(found, file))}\n`)
  }

  #safe(text: string): string {
    return this.#inActions ? defuse(printable(text)) : printable(text)
  }

  #label(severity: keyof typeof COLOURS): string {
    return this.#onTerminal && !process.env.NO_COLOR
      ? `\x1b[1;${COLOURS[severity]}m${severity}:\x1b[0m`
      : `${severity}:`
  }

  #say(line: string): void {
    this.#progressDrawnAt = Date.now()
    this.#clearProgress()
    process.stderr.write(`${line}\n`)
  }

  #clearProgress(): void {
    if (this.#progressVisible) process.stderr.write('\r\x1b[K')
    this.#progressVisible = false
  }
}
