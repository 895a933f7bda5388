import type { Manager } from '../manager/manager.js'
import type { Network } from '../manager/network.js'
import type { Deployment } from '../manager/replies.js'
import type { Settings } from '../settings/settings.js'
import type { Events } from '../support/events.js'
import { healthAddress, shownAddress, whyUnhealthy } from './health.js'

/** One application on one server. */
export interface Site {
  url: string
  path: string
  manager: Manager
  settings: Settings
  events: Events
  /** A step of this site's, with the server named when there are several. */
  say(text: string): void
  versions(): Promise<Deployment[]>
  whyUnhealthy(signal?: AbortSignal): Promise<string | undefined>
}

export function siteOf(manager: Manager, network: Network, settings: Settings, events: Events): Site {
  const { url } = manager
  const { path } = settings.get('path')
  const prefix = settings.get('url').length > 1 ? `${new URL(url).host}: ` : ''
  const say = (text: string): void => events.step(prefix + text)
  return {
    ...{ url, path, manager, settings, events, say },
    versions: () => manager.versionsAt(path),
    whyUnhealthy: (signal) => {
      const address = healthAddress(settings, url)
      if (address) say(`Checking ${shownAddress(address)}`)
      return whyUnhealthy(settings, network, url, signal)
    },
  }
}
