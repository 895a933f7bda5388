import { Flags } from '@oclif/core'
import { chooseOnTerminal } from '../cli/choose.js'
import { type Shown, TcdCommand } from '../cli/command.js'
import { pathFlag, serverFlags, webappFlag } from '../cli/flags.js'
import type { Run } from '../settings/run.js'

export default class Init extends TcdCommand<typeof Init> {
  static override summary = 'Write a deployer.properties for the project in this folder.'
  static override examples = ['tcd init', 'tcd init --module shop-web', 'tcd init --webapp site --path /shop']
  static override flags = {
    module: Flags.string({ summary: 'The module to deploy, where several build a WAR.', helpValue: 'DIR' }),
    ...webappFlag,
    ...pathFlag,
    url: serverFlags.url,
    username: serverFlags.username,
  }

  protected async execute(run: Run): Promise<Shown> {
    const { init } = await import('../tasks/init.js')
    const { module, json } = this.flags
    const settings = module ? run.settings.with({ 'build.tool.module': module }) : run.settings
    const data = await init({ ...run, settings }, (question, choices) =>
      chooseOnTerminal(question, json ? [] : choices, run.signal),
    )
    const scripts = `"scripts": ${JSON.stringify(data.scripts, null, 2)}`.split('\n')
    const sections = {
      'Wrote deployer.properties:': Object.entries(data.settings).map((setting) => setting.join('=')),
      ...(data.hasPackageJson && { 'Add to package.json:': scripts }),
      "Add to the server's conf/tomcat-users.xml:": data.tomcatUsers,
      'Put that password in .env, and keep .env and build/ out of version control:': ['TCD_PASSWORD="CHOOSE-ONE"'],
    }
    const lines = Object.entries(sections).flatMap(([heading, body]) => [
      heading,
      ...body.map((line) => `  ${line}`),
      '',
    ])
    return { data, lines: [...lines, 'Then "tcd dev" runs the application here, and "tcd doctor" checks the server.'] }
  }
}
