import { hideSecrets } from '../settings/secret.js'
import { printable } from '../support/text.js'

/** One exception of a chain. `own` are those of its frames that lie in the application's code. */
export interface Thrown {
  text: string
  frames: string[]
  own: string[]
}

/** What Tomcat logged, with the exception and its causes, outermost first. */
export interface Failure {
  message: string
  exceptions: Thrown[]
}

/** Gives what was logged during a start, if any of it is a failure: an application may have dealt with what it logs itself. */
export const parseFailures = (fields: URLSearchParams, hide: (text: string) => string): Failure[] =>
  fields.has('failure') ? parseLog(fields, hide) : []

/**
 * The exceptions in a report, as jvm/witness/Exceptions.java writes them. Tomcat's failures come first, and what else
 * was logged follows. `hide` masks the secrets that only tcd knows.
 */
export function parseLog(fields: URLSearchParams, hide: (text: string) => string): Failure[] {
  const lists = { failure: [] as Failure[], logged: [] as Failure[] }
  let current: Failure | undefined
  for (const [name, raw] of fields) {
    const text = (): string => hideSecrets(hide(printable(raw)))
    const thrown = current?.exceptions.at(-1)
    if (name === 'failure' || name === 'logged') lists[name].push((current = { message: text(), exceptions: [] }))
    if (name === 'thrown') current?.exceptions.push({ text: text(), frames: [], own: [] })
    if (name === 'at' || name === 'own') thrown?.frames.push(printable(raw))
    if (name === 'own') thrown?.own.push(printable(raw))
  }
  return [...lists.failure, ...lists.logged]
}

/** Gives the first line of the innermost exception, or Tomcat's message if it logged none. */
export function rootCauseOf([first]: Failure[] = []): string | undefined {
  return (first?.exceptions.at(-1)?.text ?? first?.message)?.split('\n')[0]?.slice(0, 300)
}
