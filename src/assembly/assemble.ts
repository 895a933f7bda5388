import path from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { builderOf } from '../checks/builder.js'
import type { Finding } from '../support/finding.js'
import type { Line } from '../toolchain/lines.js'
import type { JarMemo } from '../webapp/library.js'
import type { Needs } from '../webapp/record.js'
import { type CompilePlan, type Compiling, planFor, startCompiling } from './compiling.js'
import type { Inputs, Toolchain } from './inputs.js'
import { packWar } from './packing.js'
import { type AssemblyOptions, readSource } from './source.js'
import { load, save } from './store.js'

export interface Assembled {
  toolchain: Toolchain
  /** This is false when a file changed during the build, so that the result may mix old and new. */
  isSettled: boolean
  defaultLine?: Line
  findings: Finding[]
  needs: Needs
  pages: number
  compiledPages: number
}

/** Reads, checks and compiles the application, and passes the WAR's entries to `options.consume`. */
export async function assemble(options: AssemblyOptions): Promise<Assembled> {
  const { inputs } = options
  const jars = jarCache(path.join(options.work, 'jars'), inputs)
  const source = await readSource(options, jars.memo)
  const plan = await planFor(source.application, options, jars.memo)
  const compiling = startCompiling(plan, options)
  const checking = check(plan, compiling)
  checking.catch(() => {})
  const needs = await packWar(plan, compiling, source.id, options).finally(() => compiling.stop())

  const checked = await checking
  const { failures, toKeep } = compiling.compilation?.outcome() ?? {}
  const { causesOf } = await import('../causes/index.js')
  const findings = source.report(causesOf(plan, checked, failures))
  const isSettled = inputs.areUnchanged()
  if (isSettled) jars.save()
  if (isSettled && toKeep) compiling.keep(toKeep)
  return {
    toolchain: plan.toolchain,
    isSettled,
    defaultLine: plan.defaultLine,
    findings,
    needs,
    pages: plan.pages.length,
    compiledPages: compiling.compilation?.stale.size ?? 0,
  }
}

/** The checks run while the JVM works. They pause between the jars, so that the JVM's output is read. */
async function check(plan: CompilePlan, { built }: Compiling): Promise<Finding[]> {
  const { settings, tomcat, toolchain } = plan
  const { checkApplication } = await import('../checks/index.js')
  for (const library of plan.application.libraries) await nextTurn(library.summary())
  const level = settings.get('compile.release')
  const target = {
    line: tomcat.line,
    java: level ?? toolchain.jdk?.major,
    isJavaOfJdk: level === undefined,
    builder: builderOf(settings),
    provided: plan.provided,
    providedPackages: settings.get('provided'),
  }
  return [...checkApplication(await built, target), ...plan.obstacles]
}

/** Keeps what was read from each jar, by the jar's content, from one build to the next. */
function jarCache(file: string, inputs: Inputs): { memo: JarMemo; save(): void } {
  const before = load<Map<string, unknown>>(file, inputs.program)
  const now = new Map<string, unknown>()
  return {
    memo<T>(jar: string, topic: string, read: () => T): T {
      const key = `${inputs.hashOf(jar)} ${topic}`
      if (!now.has(key)) now.set(key, before?.get(key) ?? read())
      return now.get(key) as T
    },
    save(): void {
      if ([...now.keys()].every((key) => before?.has(key))) return
      const jarOf = (key: string): string => key.slice(0, key.indexOf(' '))
      const inUse = new Set([...now.keys()].map(jarOf))
      save(file, new Map([...[...(before ?? [])].filter(([key]) => inUse.has(jarOf(key))), ...now]), inputs.program)
    },
  }
}
