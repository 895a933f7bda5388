import { Flags } from '@oclif/core'
import { type Shown, TcdCommand } from '../../cli/command.js'
import { applicationFlags, healthFlags } from '../../cli/flags.js'
import { perServer, proofNote } from '../../report/servers.js'
import type { Run } from '../../settings/run.js'

export default class DeployOnServer extends TcdCommand<typeof DeployOnServer> {
  static override summary = 'Deploy a WAR, folder or context descriptor that is on the server already.'
  static override examples = [
    'tcd manager deploy --path /shop --war /srv/shop.war',
    'tcd manager deploy --path /shop --config /srv/shop.xml',
  ]
  static override flags = {
    war: Flags.string({ summary: 'A WAR or folder on the server.', helpValue: 'PATH', atLeastOne: ['war', 'config'] }),
    config: Flags.string({ summary: 'A context descriptor on the server.', helpValue: 'PATH' }),
    update: Flags.boolean({ summary: 'Replace what is deployed. If that fails, nothing can be restored.' }),
    ...applicationFlags,
    ...healthFlags,
  }

  protected async execute(run: Run): Promise<Shown> {
    const { deployOnServer } = await import('../../tasks/manager/deploy.js')
    return perServer(await deployOnServer(run, this.flags), (server) => [`Deployed ${server.path}${proofNote(server)}`])
  }
}
