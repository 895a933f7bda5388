import { type Failure, parseFailures } from '../manager/exceptions.js'
import { printable } from '../support/text.js'

/** What the witness in one application says; jvm/witness/Report.java writes it. */
export interface Report {
  id: string
  commit?: string
  startedAt: string
  state: 'starting' | 'running' | 'stopped' | 'failed'
  /** This is summed over the entries of its WAR in the appBase. */
  checksum?: string
  /** A WAR of tcd 1.0 has a gate of its own, which a deploy by that tcd closes. */
  isGated: boolean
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

export const shortId = (id: string): string => id.slice(0, 12)

/** Gives undefined for anything but a report of format 1. `hide` masks the secrets that only tcd knows. */
export function parseReport(text: string, hide = (text: string): string => text): Report | undefined {
  const fields = new URLSearchParams(text.trim())
  const fact = (name: string): string | undefined => fields.get(name)?.replace(/\p{Cc}/gu, '\ufffd')
  const [id, started] = [fact('id'), new Date(Number(fact('started')))]
  if (fact('format') !== '1' || !id || Number.isNaN(started.getTime())) return undefined
  return {
    id,
    commit: fact('commit'),
    startedAt: started.toISOString(),
    state: fact('state') as Report['state'],
    checksum: fact('checksum'),
    isGated: fact('gate') === 'closed' || fact('gate') === 'reached',
    source: fact('source'),
    descriptor: fact('descriptor'),
    staleCopy: fact('staleCopy'),
    hostDescriptor: fact('hostDescriptor'),
    doomsDescriptor: fact('doomsDescriptor') === 'true',
    pages: fact('pages'),
    deadServlets: fields.getAll('dead').map(printable),
    failures: parseFailures(fields, hide),
  }
}
