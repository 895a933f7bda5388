import { Args } from '@oclif/core'
import { type Shown, TcdCommand } from '../cli/command.js'
import { checkFlags, webappFlag } from '../cli/flags.js'
import { count } from '../support/text.js'
import type { Run } from '../settings/run.js'

export default class Validate extends TcdCommand<typeof Validate> {
  static override summary = 'Check an application or a descriptor, with no JVM.'
  static override examples = [
    'tcd validate',
    'tcd validate target/shop.war --strict',
    'tcd validate conf/Catalina/localhost/shop.xml',
  ]
  static override flags = { ...webappFlag, ...checkFlags }
  static override args = {
    target: Args.string({
      description: 'A folder, a WAR, or a web.xml, fragment, TLD or context file. Default: webapp.',
      ignoreStdin: true,
    }),
  }

  protected async execute(run: Run): Promise<Shown> {
    const { validate } = await import('../tasks/validate.js')
    const { target, tomcat, findings } = await validate(run, this.args.target)
    const verdict = findings.length === 0 ? 'No problems' : `Passed with ${count(findings.length, 'warning')}`
    return { data: { target, tomcat }, lines: [`${verdict} for Tomcat ${tomcat}`] }
  }
}
