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

/** What the witness in one application says; jvm/witness/Report.java writes it. */
export interface Report {
  id: string
  commit?: string
  startedAt: string
  state: 'starting' | 'running' | 'stopped' | 'failed'
  /** Of the entries of its WAR in the appBase. */
  checksum?: string
  /** `reached` once a health request has come through; `holding` once open, while the old version is kept. */
  gate?: 'closed' | 'reached' | 'holding'
  /** Its docBase, if that lies outside the appBase. */
  source?: string
  /** The descriptor in the server's conf folder that it runs with. */
  descriptor?: string
  /** A descriptor that is in force and may be Tomcat's own copy of an earlier context.xml. */
  staleCopy?: string
  /** The server's descriptor for its path, with no version in the name. */
  hostDescriptor?: string
  /** The Host would delete that descriptor along with the application that has no version. */
  doomsDescriptor: boolean
  /** Why the page cache left pages for Tomcat to compile. */
  pages?: string
  deadServlets: string[]
  failures: Failure[]
}

export const isGated = (witness?: Report): boolean => witness?.gate === 'closed' || witness?.gate === 'reached'

export const shortId = (id: string): string => id.slice(0, 12)

/** Gives undefined for anything but a report of format 1. `hide` masks the secrets that only tcd knows. */
export function parseReport(text: string, hide = (text: string): string => text): Report | undefined {
  const fields = new URLSearchParams(text.trim())
  const fact = (name: string): string | undefined => fields.get(name)?.replace(/\p{Cc}/gu, '\ufffd')
  const [id, started] = [fact('id'), new Date(Number(fact('started')))]
  if (fact('format') !== '1' || !id || Number.isNaN(started.getTime())) return undefined
  const failures: Failure[] = []
  for (const [name, raw] of fields) {
    const text = printable(raw)
    const thrown = failures.at(-1)?.exceptions.at(-1)
    if (name === 'failure') failures.push({ message: hideSecrets(hide(text)), exceptions: [] })
    if (name === 'thrown') failures.at(-1)?.exceptions.push({ text: hideSecrets(hide(text)), frames: [], own: [] })
    if (name === 'at' || name === 'own') thrown?.frames.push(text)
    if (name === 'own') thrown?.own.push(text)
  }
  return {
    id,
    commit: fact('commit'),
    startedAt: started.toISOString(),
    state: fact('state') as Report['state'],
    checksum: fact('checksum'),
    gate: fact('gate') as Report['gate'],
    source: fact('source'),
    descriptor: fact('descriptor'),
    staleCopy: fact('staleCopy'),
    hostDescriptor: fact('hostDescriptor'),
    doomsDescriptor: fact('doomsDescriptor') === 'true',
    pages: fact('pages'),
    deadServlets: fields.getAll('dead').map(printable),
    failures,
  }
}
