import path from 'node:path'
import { selectPages } from '../compiler/selection.js'
import type { Finding } from '../support/finding.js'
import type { Line } from '../toolchain/lines.js'
import { providedPaths, tomcatOfVersion } from '../toolchain/tomcat.js'
import type { Application } from '../webapp/application.js'
import { defaultLine } from '../webapp/default-line.js'
import { type JarMemo, type Library, libraryOf } from '../webapp/library.js'
import { type JspSetup, jspSetupOf, type Page } from '../webapp/pages.js'
import { type Toolchain, toolchainOf } from './inputs.js'
import type { AssemblyOptions } from './options.js'

export interface CompilePlan {
  application: Application
  toolchain: Toolchain
  /** This is set when no setting or server named a Tomcat. */
  defaultLine?: Line
  /** The server provides these jars and folders besides Tomcat's own. */
  provided: Library[]
  setup: JspSetup
  pages: Page[]
  /** These findings say why no page is precompiled. */
  obstacles: Finding[]
}

export async function planFor(application: Application, options: AssemblyOptions, memo: JarMemo): Promise<CompilePlan> {
  const { settings, events, inputs } = options
  const line = options.tomcat ? undefined : defaultLine(application, settings.get('convert'))
  const tomcat = options.tomcat ?? tomcatOfVersion(settings, line as Line, 'default')
  const provided = providedPaths(settings, tomcat).map((file) => libraryOf(path.basename(file), file, memo))
  const setup = jspSetupOf(application)
  const { pages, findings: obstacles } = await selectPages(application, setup, tomcat.line, settings)
  const toolchain = await toolchainOf(tomcat, pages.length + application.tree.sources.length > 0, settings, inputs)
  const { jdk } = toolchain
  events.detail(`Tomcat ${tomcat.version} (from ${tomcat.origin})${jdk ? `, JDK ${jdk.version} in ${jdk.home}` : ''}`)
  return { application, toolchain, defaultLine: line, provided, setup, pages, obstacles }
}
