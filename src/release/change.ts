import { asTcdError, TcdError } from '../support/errors.js'
import type { Needs } from '../war/record.js'
import type { Site } from './site.js'
import { describeLive } from './versions.js'

/** A WAR that nobody will change while it is being deployed. */
export interface Artifact {
  file: string
  sha256: string
  needs: Needs
}

/** A planned change to one server. */
export interface Change {
  site: Site
  /** The version that will be live; empty for none. */
  version: string
  /** What it will do, for --dry-run. */
  steps: string[]
  /** Makes the change. If that fails, puts back what it can before it throws. */
  apply(signal: AbortSignal): Promise<void>
  /** Takes an applied change back, and says what is live then. */
  undo(): Promise<string>
  /** Tidies up once the change has succeeded on every server. */
  finish?(): Promise<object>
}

/** The error, with what tcd did about it and what visitors get now. */
export async function withAftermath(thrown: unknown, site: Site, aftermath?: string): Promise<TcdError> {
  const { kind, code, message, hint } = asTcdError(thrown)
  const live = await site.versions().then(
    (versions) => describeLive(versions, site.path),
    () => 'the server cannot be asked what is live',
  )
  const again = /^(interrupted|connection-lost|timeout|gateway-timeout)$/.test(code)
    ? 'run the same command again to finish'
    : undefined
  return new TcdError(
    kind,
    code,
    [message, aftermath, live].filter(Boolean).join('; '),
    [again, hint].filter(Boolean).join('; ') || undefined,
  )
}
