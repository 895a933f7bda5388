import { type HelperReport, helpersIn } from '../helper/report.js'
import type { Failure } from '../manager/exceptions.js'
import type { Manager } from '../manager/manager.js'
import { decodeFormValue, hasSecurityManager, readVm } from '../manager/vm.js'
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
  /** The helpers on the Host, by path, each with its report if it has made one. */
  helpers?: Map<string, HelperReport | undefined>
  /** What this job's helper saw in the log during the last start. */
  startLog?: Failure[]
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
  const helpers = helpersIn(deployments, vm, manager)
  const gated = [...helpers.values()].flatMap((report) => (report?.gate?.path === path ? report.gate.version : []))
  const engines = vm.enginesOf(host)
  const base = vm.properties.get('catalina.base')
  return {
    versions: versions.map((deployment) => {
      const witness = reportOf(deployment.version)
      return { ...deployment, witness, isGated: gated.includes(deployment.version) || witness?.isGated }
    }),
    helpers,
    host,
    descriptor: base && `${base}/conf/${engines.length === 1 ? engines[0] : 'Catalina'}/${host}/${baseName}.xml`,
    whyNoReports: hasSecurityManager(vm) ? 'the server runs a security manager' : undefined,
  }
}

/** A report's key is tcd.witness/ENGINE/HOST/PATH/VERSION, each part encoded as in a form. */
function isKeyOf(key: string, wanted: string[]): boolean {
  const [prefix, , ...parts] = key.split('/')
  return prefix === 'tcd.witness' && wanted.every((part, index) => decodeFormValue(parts[index]) === part)
}
