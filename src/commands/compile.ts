import { type Shown, TcdCommand } from '../cli/command.js'
import { buildFlags } from '../cli/flags.js'
import { relativePath } from '../support/files.js'
import { count, formatBytes } from '../support/text.js'
import type { Run } from '../settings/run.js'

export default class Compile extends TcdCommand<typeof Compile> {
  static override summary = 'Check the application, compile it and write the WAR.'
  static override description = 'Only what changed is compiled again. No server is needed.'
  static override examples = [
    'tcd compile',
    'tcd compile --webapp target/shop.war --path /shop',
    'tcd compile -Dtomcat.version=9 --strict',
  ]
  static override flags = buildFlags

  protected async execute(run: Run): Promise<Shown> {
    const { compile } = await import('../tasks/compile.js')
    const build = await compile(run)
    const facts = [
      formatBytes(build.bytes),
      ...(build.pages > 0 ? [`${count(build.pages, 'page')} for Tomcat ${build.needs.tomcat}`] : []),
    ]
    return {
      data: build,
      lines: [
        `${build.upToDate ? 'Up to date:' : 'Built'} ${relativePath(process.cwd(), build.war)} (${facts.join(', ')})`,
      ],
    }
  }
}
