import { type Failure, parseFailures, parseLog } from '../manager/exceptions.js'
import type { Manager } from '../manager/manager.js'
import type { Deployment } from '../manager/replies.js'
import type { Vm } from '../manager/vm.js'
import { hideSecrets } from '../settings/secret.js'
import { printable } from '../support/text.js'

export const HELPER_PREFIX = '/tcd-helper-'

/** A release that the server keeps. jvm/helper/Release.java writes it. */
export interface KeptRelease {
  number: string
  /** The version that it ran as, which is empty for none. */
  version: string
  id?: string
  commit?: string
  witness?: string
  /** This is undefined for a folder with no WAR. */
  checksum?: string
  deployedAt: string
  /** `version` says that a higher version started beside it. */
  replacedBy: 'restart' | 'hot' | 'version'
}

/** What one helper says, in the system property tcd.helper/NAME. */
export interface HelperReport {
  /** `ready`, `failed`, or the last step that it took. */
  state: string
  /** When its job last got through to it, by the server's clock. */
  contact: number
  /** The version that it keeps visitors from. */
  gate?: { path: string; version: string }
  kept: KeptRelease[]
  /** The release that it has put aside, and can put back. */
  replaced?: KeptRelease
  startLog: Failure[]
  /** What it saw of the last health request, if one has reached the release. */
  health?: { isLoginForm: boolean; failures: Failure[]; logged: Failure[] }
  /** Any other fact, as it was written. */
  raw(name: string): string | undefined
  /** A fact that is shown to the user. */
  text(name: string): string | undefined
}

const isHelper = ({ path }: Deployment): boolean => new RegExp(`^${HELPER_PREFIX}[\\da-f]{16}$`).test(path)

export const helpersIn = (deployments: Deployment[], vm: Vm, manager: Manager): Map<string, HelperReport | undefined> =>
  new Map(deployments.filter(isHelper).map(({ path }) => [path, reportOf(path, vm, manager)]))

export function reportOf(path: string, { properties }: Vm, manager: Manager): HelperReport | undefined {
  const fields = new URLSearchParams(properties.get(`tcd.helper${path}`)?.trim())
  const health = new URLSearchParams(properties.get(`tcd.helper${path}/health`)?.trim())
  const healthLog = new URLSearchParams(properties.get(`tcd.helper${path}/health-log`)?.trim())
  const hide = (text: string): string => manager.hidePassword(text)
  const raw = (name: string): string | undefined => fields.get(name) ?? undefined
  if (raw('format') !== '1') return undefined
  return {
    state: raw('state') ?? '',
    contact: Number(raw('contact')),
    gate: fields.has('gate') ? { path: raw('path') ?? '', version: raw('version') ?? '' } : undefined,
    kept: [...fields].filter(([name]) => name.startsWith('kept.')).map(([, text]) => parseKept(text)),
    replaced: fields.has('replaced') ? parseKept(raw('replaced') ?? '') : undefined,
    startLog: parseFailures(fields, hide),
    health: health.has('state')
      ? { isLoginForm: health.has('login'), failures: parseFailures(health, hide), logged: parseLog(healthLog, hide) }
      : undefined,
    raw,
    text: (name) => (fields.has(name) ? hideSecrets(hide(printable(raw(name) ?? ''))) : undefined),
  }
}

function parseKept(text: string): KeptRelease {
  const fields = new URLSearchParams(text)
  const fact = (name: string): string | undefined => fields.get(name)?.replace(/\p{Cc}/gu, '\ufffd')
  return {
    number: fact('number') ?? '',
    version: fact('version') ?? '',
    id: fact('id'),
    commit: fact('commit'),
    witness: fact('witness'),
    checksum: fact('checksum'),
    deployedAt: new Date(Number(fact('deployed')) || 0).toISOString(),
    replacedBy: fact('replaced.by') as KeptRelease['replacedBy'],
  }
}
