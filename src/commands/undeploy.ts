import { type Shown, TcdCommand } from '../cli/command.js'
import { appBaseFlag, applicationFlags } from '../cli/flags.js'
import { controlLines } from '../report/servers.js'
import type { Run } from '../settings/run.js'

export default class Undeploy extends TcdCommand<typeof Undeploy> {
  static override summary = 'Remove the application, all its versions and its kept releases.'
  static override examples = [
    'tcd undeploy',
    'tcd undeploy --app-version 2.4.0',
    'tcd undeploy --app-base /var/lib/tomcat10/webapps',
  ]
  static override flags = { ...applicationFlags, ...appBaseFlag }

  protected async execute(run: Run): Promise<Shown> {
    const appBase = run.settings.get('app.base')
    if (appBase) {
      const data = (await import('../tasks/undeploy-from-app-base.js')).undeployFromAppBase(run, appBase)
      return { data, lines: data.removed.map((war) => `Removed ${war}`) }
    }
    const { undeploy } = await import('../tasks/undeploy.js')
    const data = await undeploy(run)
    return { data, lines: controlLines('Undeployed', data.servers) }
  }
}
