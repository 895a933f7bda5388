import type { Manager } from '../manager/manager.js'
import { decodeFormValue, readVm } from '../manager/vm.js'
import type { ContextPath } from '../settings/context-path.js'
import { parseReport, type Report } from './report.js'
import type { Version } from './versions.js'

/** What a server shows of one context path. */
export interface State {
  /** The lowest comes first. */
  versions: Version[]
  /** The Host that the Manager belongs to. */
  host?: string
  /** Where the server's own descriptor for the path is, if it has one. */
  descriptor?: string
  /** Why no witness's report can be read on this server. */
  whyNoReports?: string
}

export async function readState(manager: Manager, { path, baseName }: ContextPath): Promise<State> {
  const { host, deployments } = await manager.listing()
  const versions = deployments.filter((deployment) => deployment.path === path)
  const vm = await readVm(manager)
  if (typeof vm === 'string') return { versions, host, whyNoReports: vm }

  const reportOf = (version: string): Report | undefined =>
    [...vm.properties]
      .filter(([key]) => isKeyOf(key, [host, path === '/' ? '' : path, version]))
      .flatMap(([, text]) => parseReport(text, (message) => manager.hidePassword(message)) ?? [])
      // Two Engines may each have a Host of this name.
      .sort((a, b) => Date.parse(b.startedAt) - Date.parse(a.startedAt))[0]
  const engines = vm.enginesOf(host)
  const base = vm.properties.get('catalina.base')
  return {
    versions: versions.map((deployment) => ({ ...deployment, witness: reportOf(deployment.version) })),
    host,
    descriptor: base && `${base}/conf/${engines.length === 1 ? engines[0] : 'Catalina'}/${host}/${baseName}.xml`,
    whyNoReports: vm.properties.has('java.security.manager') ? 'the server runs a security manager' : undefined,
  }
}

/** A report's key is tcd.witness/ENGINE/HOST/PATH/VERSION, each part encoded as in a form. */
function isKeyOf(key: string, wanted: string[]): boolean {
  const [prefix, , ...parts] = key.split('/')
  return prefix === 'tcd.witness' && wanted.every((part, index) => decodeFormValue(parts[index]) === part)
}
