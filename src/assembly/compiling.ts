import path from 'node:path'
import { Compilation, type Compiled } from '../compiler/compilation.js'
import type { CompilerInput } from '../compiler/job.js'
import { selectPages } from '../compiler/selection.js'
import type { Finding } from '../support/finding.js'
import { keyOf } from '../support/hash.js'
import type { Line } from '../toolchain/lines.js'
import { providedPaths, tomcatOfVersion } from '../toolchain/tomcat.js'
import { type Application, withCompiled } from '../webapp/application.js'
import { defaultLine } from '../webapp/default-line.js'
import { type JarMemo, libraryOf } from '../webapp/library.js'
import { jspSetupOf, type Page } from '../webapp/pages.js'
import { type Toolchain, toolchainOf } from './inputs.js'
import type { AssemblyOptions } from './source.js'
import { load, save } from './store.js'

export interface CompilePlan extends Omit<CompilerInput, 'jdk'> {
  toolchain: Toolchain
  /** This is set when no setting or server named a Tomcat. */
  defaultLine?: Line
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
  return { application, settings, tomcat, toolchain, defaultLine: line, provided, setup, pages, obstacles }
}

/** Packing and the checks wait for a running compilation through this. */
export interface Compiling {
  /** There is no compilation when the application has neither pages nor sources. */
  compilation?: Compilation
  /** This settles as soon as javac is done, and gives the application with its classes. */
  built: Promise<Application>
  finished: Promise<void>
  stop(): Promise<void>
  keep(compiled: Compiled): void
}

export function startCompiling(
  plan: CompilePlan,
  { events, signal, inputs, work, scratch }: AssemblyOptions,
): Compiling {
  const { application, toolchain } = plan
  const { tomcat, jdk } = toolchain
  const cacheFile = path.join(work, `classes-${tomcat.version}`)
  const hashes = { environment: keyOf(toolchain.key, inputs.provided), of: inputs.hashOf }
  const input = jdk && { ...plan, jdk }
  const compilation = input && new Compilation(input, plan.pages, hashes, load<Compiled>(cacheFile, inputs.program))
  const stopping = new AbortController()
  const running = compilation?.run(path.join(scratch, 'jvm'), events, AbortSignal.any([stopping.signal, signal]))
  const finished = Promise.resolve(running)
  const built = Promise.race([compilation?.sourcesCompiled, finished]).then(() =>
    withCompiled(application, compilation?.sources.classes.values() ?? []),
  )
  const ended = Promise.allSettled([built, finished])
  return {
    compilation,
    built,
    finished,
    async stop(): Promise<void> {
      stopping.abort()
      await ended
    },
    keep: (compiled) => save(cacheFile, compiled, inputs.program),
  }
}
