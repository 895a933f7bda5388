import type { Finding } from './finding.js'

/** Work in progress speaks to the user through these. Only the reporter decides how they look. */
export interface Events {
  step(text: string): void
  /** A detail is shown only with --verbose. */
  detail(text: string): void
  warn(text: string): void
  progress(label: string, done: number, total: number, unit: 'pages' | 'bytes' | 'servers'): void
  findings(findings: readonly Finding[]): void
}

/** Gives the same events, with `prefix` before each step and warning. */
export const withPrefix = (events: Events, prefix: string): Events => ({
  step: (text) => events.step(prefix + text),
  warn: (text) => events.warn(prefix + text),
  detail: events.detail.bind(events),
  progress: events.progress.bind(events),
  findings: events.findings.bind(events),
})
