import { type ContextName, displayName } from '../manager/manager.js'
import { TcdError } from '../support/errors.js'
import type { Artifact } from './identity.js'
import type { Report } from './report.js'
import type { Found, Server } from './server.js'
import { upload, type UploadOptions } from './upload.js'
import type { Outcome } from './verdict.js'
import { findVersion, isInAppBase } from './versions.js'

export interface Uploaded {
  outcome: Outcome
  mayHaveDescriptor: boolean
}

type Send = (descriptor?: string) => Promise<Outcome>

/**
 * Uploads a new version with a copy of the server's own descriptor for the path, which Tomcat applies to no version.
 * The Manager cannot be asked whether there is one: it can only fail to copy it, with a stack trace in its log.
 */
export async function uploadWithDescriptor(
  found: Found,
  { file, identity }: Artifact,
  version: string,
  options: UploadOptions,
): Promise<Uploaded> {
  const { server, before } = found
  const send: Send = (config) => uploadVersion(server, file, version, { ...options, config })
  const witnessWillReport = identity.witness && !before.whyNoReports
  const descriptor = likelyDescriptor(found, Boolean(witnessWillReport))
  if (descriptor === 'none') return { outcome: await send(), mayHaveDescriptor: true }
  if (descriptor === 'unknown') return sendAndAskWitness(server, version, send)

  const outcome = await send(descriptor.file)
  // Tomcat may hang up on a large upload that it has refused.
  const isRefused =
    outcome.state === 'untouched' && outcome.error.is('manager-refused', 'connection-lost', 'bad-gateway')
  if (!isRefused) return { outcome, mayHaveDescriptor: true }
  server.events.detail(`No descriptor was copied: ${outcome.error.message}`)
  if (witnessWillReport) return sendAndAskWitness(server, version, send)
  return { outcome: await send(), mayHaveDescriptor: !outcome.error.is('manager-refused') }
}

/** Gives the file that is worth a try, `none` if no copy may be made, or `unknown` if the new version's witness should tell. */
function likelyDescriptor(found: Found, witnessWillReport: boolean): { file: string } | 'none' | 'unknown' {
  const { server, before } = found
  const plain = findVersion(before.versions, '')
  if (namesDocBase(found)) return 'none'
  if (!before.descriptor) {
    if (plain) warnOfNoCopy(server, before.whyNoReports)
    return 'none'
  }
  const reported = before.versions.findLast(({ witness }) => witness?.hostDescriptor)?.witness?.hostDescriptor
  if (reported) return { file: reported }
  return (plain && !plain.witness) || !witnessWillReport ? { file: before.descriptor } : 'unknown'
}

/** Starts the version with no descriptor, and again with one if its witness reports that the server has one. */
async function sendAndAskWitness(server: Server, version: string, send: Send): Promise<Uploaded> {
  const outcome = await send()
  if (outcome.state === 'untouched') return { outcome, mayHaveDescriptor: true }
  const now = await server.state().catch(() => undefined)
  const witness = findVersion(now?.versions ?? [], version)?.witness
  if (!witness?.hostDescriptor) return { outcome, mayHaveDescriptor: !witness }
  server.events.step(`Starting again with the server's ${witness.hostDescriptor}`)
  await server.manager.control('undeploy', { path: server.path, version })
  return { outcome: await send(witness.hostDescriptor), mayHaveDescriptor: true }
}

async function uploadVersion(server: Server, war: string, version: string, options: UploadOptions): Promise<Outcome> {
  const { manager, path, events } = server
  const { config } = options
  const outcome = await upload(server, war, version, { ...options, isNew: true })
  if (!config || outcome.state !== 'untouched' || outcome.error.is('busy', 'manager-refused')) return outcome
  // The Manager copied the descriptor before the upload was cut, and it removes only what is deployed.
  const note = (error: Error): void => events.detail(error.message)
  await manager.call({ command: 'deploy', kind: 'write', query: { path, version, config } }).catch(note)
  await manager.control('undeploy', { path, version }).catch(note)
  return outcome
}

/** Gives an error if a new version would cost the server its descriptor, or would run without it. */
export function descriptorFault(name: ContextName, witness: Report): TcdError | undefined {
  const { hostDescriptor, descriptor, doomsDescriptor } = witness
  if (!hostDescriptor) return undefined
  if (doomsDescriptor) return descriptorAtRisk(name, hostDescriptor)
  return descriptor ? undefined : descriptorMissed(name, hostDescriptor)
}

export const descriptorAtRisk = (name: ContextName, descriptor: string): TcdError =>
  new TcdError(
    'descriptor-at-risk',
    `the Host has undeployOldVersions, so ${displayName(name)} would make it delete ${descriptor}`,
    'deploy with no version and --strategy replace, or turn undeployOldVersions off',
  )

export const descriptorMissed = (name: ContextName, descriptor: string): TcdError =>
  new TcdError(
    'descriptor-missed',
    `${displayName(name)} got no copy of the server's ${descriptor}`,
    'let Tomcat write to that folder, or deploy with no version and --strategy replace',
  )

/** Tells whether the descriptor names a docBase outside the appBase, which a version with a copy of it would serve too. */
export function namesDocBase({ server, before }: Found, source?: string): boolean {
  const plain = findVersion(before.versions, '')
  const isElsewhere =
    plain && (!isInAppBase(plain, server.settings.get('path').baseName) || plain.witness?.source || source)
  if (isElsewhere) warnOfNoCopy(server, 'its docBase would go on serving')
  return Boolean(isElsewhere)
}

const warnOfNoCopy = (server: Server, why?: string): void =>
  server.events.warn(`if the server has a descriptor for ${server.path}, the new version runs without it: ${why}`)

/** Undeploying the application that has no version deletes the server's descriptor, so it is only stopped. */
export async function retire(
  server: Server,
  version: string,
  mayHaveDescriptor: boolean,
): Promise<'removed' | 'stopped'> {
  const isKept = version === '' && mayHaveDescriptor
  await server.manager
    .control(isKept ? 'stop' : 'undeploy', { path: server.path, version })
    .catch(async (error: unknown) => {
      // The Host or another deploy may have been quicker.
      if (findVersion(await server.versions(), version)) throw error
    })
  return isKept ? 'stopped' : 'removed'
}
