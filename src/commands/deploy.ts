import { Flags } from '@oclif/core'
import { type Shown, TcdCommand } from '../cli/command.js'
import { appBaseFlag, applicationFlags, buildFlags, keepFlag, releaseFlags } from '../cli/flags.js'
import { proofNote, releaseLines } from '../report/servers.js'
import type { Run } from '../settings/run.js'
import { TcdError } from '../support/errors.js'

export default class Deploy extends TcdCommand<typeof Deploy> {
  static override summary = 'Build and release; put the old release back on failure.'
  static override examples = [
    'tcd deploy --health /ping',
    'tcd deploy --env production --strategy parallel',
    'tcd deploy --hot --watch',
    'tcd deploy --war shop.war --dry-run',
    'tcd deploy --app-base /var/lib/tomcat10/webapps',
  ]
  static override flags = {
    war: Flags.string({ summary: 'Push this WAR untouched, unless convert is set.', helpValue: 'FILE' }),
    'if-changed': Flags.boolean({ summary: 'Leave alone a server that runs this content already.' }),
    watch: Flags.boolean({ summary: 'Deploy again at each save, until Ctrl-C.', exclusive: ['war', 'dry-run'] }),
    ...buildFlags,
    ...applicationFlags,
    ...releaseFlags,
    ...keepFlag,
    ...appBaseFlag,
  }

  protected async execute(run: Run): Promise<Shown> {
    const options = { war: this.flags.war, dryRun: this.flags['dry-run'], ifChanged: this.flags['if-changed'] }
    const appBase = run.settings.get('app.base')
    if (appBase && this.flags.watch)
      throw new TcdError('needs-manager', '--watch needs a Manager', 'leave it or --app-base out')
    if (this.flags.watch) {
      const { deployAtEachSave } = await import('../tasks/watch.js')
      const data = await deployAtEachSave(run, options, (result) =>
        result instanceof TcdError
          ? this.reporter.failure(result)
          : this.reporter.result(releaseLines('Deployed', result.servers)),
      )
      return { data, lines: ['Stopped'] }
    }
    if (appBase) {
      const { deployToAppBase } = await import('../tasks/deploy-to-app-base.js')
      const data = await deployToAppBase(run, appBase, options)
      return {
        data,
        lines: [
          data.dryRun
            ? `Plan (dry run, nothing is changed): write ${data.target}`
            : `${data.checked || data.verified ? 'Deployed' : 'Wrote'} ${data.target}${proofNote(data)}`,
        ],
      }
    }
    const { deploy } = await import('../tasks/deploy.js')
    const data = await deploy(run, options)
    return { data, lines: releaseLines('Deployed', data.servers) }
  }
}
