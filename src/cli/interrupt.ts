import { EXIT } from '../support/error-codes.js'

let controller: AbortController | undefined

/** Aborts at the first Ctrl-C, so that work can end in good order. A second one ends tcd at once. */
export function interruptSignal(): AbortSignal {
  if (controller) return controller.signal
  const own = (controller = new AbortController())
  let firstAt = 0
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK']) {
    process.on(name, () => {
      // npm passes on the Ctrl-C that the terminal has sent to tcd already.
      if (own.signal.aborted && Date.now() - firstAt > 300) process.exit(EXIT.interrupted)
      firstAt ||= Date.now()
      own.abort()
    })
  }
  return own.signal
}
