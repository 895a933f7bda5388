import type { Finding } from './finding.js'

/** What work in progress tells the user. Only the reporter decides how it looks. */
export interface Events {
  step(text: string): void
  /** Shown with --verbose only. */
  detail(text: string): void
  warn(text: string): void
  progress(label: string, done: number, total: number, unit: 'pages' | 'bytes' | 'servers'): void
  findings(findings: readonly Finding[]): void
}
