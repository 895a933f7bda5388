import zlib from 'node:zlib'
import { unlessDamaged, withZip, Zip, type ZipEntry } from '../formats/zip.js'
import type { Api } from '../toolchain/lines.js'
import { type Needs, readRecord } from '../webapp/record.js'
import type { KeptRelease } from '../helper/report.js'
import type { Report } from './report.js'

/** How a release is known again on a server. */
export interface Identity {
  id?: string
  commit?: string
  /** The Tomcat version that its pages were compiled for. */
  tomcat?: string
  /** The API that its witness is written for, if it has one. */
  witness?: Api
  /** Tells a WAR that someone repacked, and that so kept its id. jvm/witness/Setup.java computes the same. */
  checksum?: string
  /** Tells whether a descriptor orders the jars. It is a function because it reads them all. */
  hasOrdering?: () => boolean
  /** This stands in for the id, which a WAR of the history may lack. */
  sha256?: string
  /** This is true for a version that the server holds and of which tcd has no WAR. Only its witness can tell its id. */
  isOnServer?: boolean
}

export const identityOfKept = ({ id, commit, witness, checksum }: KeptRelease): Identity => ({
  id,
  commit,
  witness: witness as Api | undefined,
  checksum,
  // It serves the same end: to tell whether the servers of a fleet keep one WAR.
  sha256: id ? undefined : checksum,
})

export function identityOf(war: string): Identity {
  const { id, commit, tomcat, witness } = readRecord(war) ?? {}
  if (!witness) return { id, commit }
  const checksum = withZip(war, ({ entries }) =>
    entries
      .filter(({ name }) => !name.endsWith('/') && !name.startsWith('META-INF/tcd'))
      .reduce((sum, { name, crc }) => sum + zlib.crc32(`${name}${crc}`), 0),
  )
  let isOrdered: boolean | undefined
  const hasOrdering = (): boolean => (isOrdered ??= withZip(war, ordersJars))
  return { id, commit, tomcat, witness, checksum: String(checksum), hasOrdering }
}

function ordersJars(war: Zip): boolean {
  const orders = (descriptor?: Buffer): boolean => /<(\w+:)?(absolute-)?ordering\b/.test(String(descriptor))
  const jars = war.entries.filter(({ name }) => /^WEB-INF\/lib\/[^/]+\.jar$/.test(name))
  const fragmentOf = (jar: ZipEntry): Buffer | undefined =>
    unlessDamaged(() => new Zip(jar.name, war.read(jar)).readNamed('META-INF/web-fragment.xml'))
  return orders(war.readNamed('WEB-INF/web.xml')) || jars.map(fragmentOf).some(orders)
}

export const isSameRelease = ({ id, checksum, isOnServer }: Identity, witness: Report): boolean =>
  (id ? id === witness.id : Boolean(isOnServer)) && (!checksum || !witness.checksum || checksum === witness.checksum)

export function whyNoWitness({ id, isOnServer }: Identity): string {
  if (isOnServer) return 'that version has no witness'
  return id ? 'the WAR was built with witness=false' : 'the WAR has no witness, as this tcd did not build it'
}

/** A WAR that nobody will change while it is being deployed. */
export interface Artifact {
  file: string
  sha256: string
  needs: Needs
  identity: Identity
}
