import path from 'node:path'
import { Compilation, type Compiled } from '../compiler/compilation.js'
import { keyOf } from '../support/hash.js'
import { type Application, withCompiled } from '../webapp/application.js'
import type { AssemblyOptions } from './options.js'
import type { CompilePlan } from './plan.js'
import { load, save } from './store.js'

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
  { settings, events, signal, inputs, work, scratch }: AssemblyOptions,
): Compiling {
  const { application, toolchain } = plan
  const { tomcat, jdk } = toolchain
  const cacheFile = path.join(work, `classes-${tomcat.version}`)
  const hashes = { environment: keyOf(toolchain.key, inputs.provided), of: (file: string) => inputs.hashOf(file) }
  const subject = jdk && { ...plan, settings, tomcat, jdk }
  const compilation = subject && new Compilation(subject, plan.pages, hashes, load<Compiled>(cacheFile, inputs.program))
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
