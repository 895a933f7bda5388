import { randomBytes } from 'node:crypto'
import type { Manager } from '../manager/manager.js'
import type { Settings } from '../settings/settings.js'
import { isOnServer } from './health.js'

/** tcd's side of jvm/witness/Gate.java, which keeps visitors from a new version until it is proved. */
export class Gate {
  readonly key = randomBytes(12).toString('hex')

  constructor(
    private readonly manager: Manager,
    private readonly settings: Settings,
    private readonly id: string,
  ) {}

  /** Goes into the upload's query. The witness stops a version whose gate is still closed after these seconds. */
  get parameters(): Record<string, string> {
    const seconds = Math.ceil(this.settings.get('health.timeout') + this.settings.get('timeout'))
    return { 'tcd.id': this.id, 'tcd.key': this.key, 'tcd.seconds': String(seconds) }
  }

  /** Whether the health check goes to this server, and so can be let through. */
  get admitsCheck(): boolean {
    return isOnServer(this.settings, this.manager.url)
  }

  /** `open` lets the visitors in, and `end` also lets the Host undeploy the old version. The gate reads the query. */
  async tell(command: 'open' | 'end'): Promise<void> {
    await this.manager.call({ command: 'list', kind: 'read', query: { [`tcd.${command}`]: this.key } })
  }
}
