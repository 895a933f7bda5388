import path from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Settings } from '../settings/settings.js'
import type { Finding } from '../support/finding.js'
import type { Line } from '../toolchain/lines.js'
import type { Needs } from '../webapp/record.js'
import { type Compiling, startCompiling } from './compiling.js'
import type { Toolchain } from './inputs.js'
import { jarCache } from './jar-cache.js'
import type { Order } from './options.js'
import { pack } from './packing.js'
import { type Plan, planFor } from './plan.js'
import { readSource } from './source.js'

export interface Assembled {
  toolchain: Toolchain
  /** False when a file changed meanwhile, so that the result may mix old and new. */
  isSettled: boolean
  defaultLine?: Line
  findings: Finding[]
  needs: Needs
  pages: number
  compiledPages: number
}

/** Application → findings, classes and the WAR's entries. */
export async function assemble(order: Order): Promise<Assembled> {
  const { settings, inputs } = order
  const jars = jarCache(path.join(order.work, 'jars'), inputs)
  const source = await readSource(order, jars.memo)
  const plan = await planFor(source.application, order, jars.memo)
  const compiling = startCompiling(plan, order)
  const checking = check(plan, compiling, settings)
  checking.catch(() => {})
  const needs = await pack(plan, compiling, source.id, order).finally(() => compiling.stop())

  const checked = await checking
  const { failures, toKeep } = compiling.compilation?.outcome() ?? {}
  const { causesOf } = await import('../causes/index.js')
  const findings = source.report(causesOf({ ...plan, settings, tomcat: plan.toolchain.tomcat }, checked, failures))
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

/** Runs while the JVM works, and gives way between the jars so that the JVM's output is taken. */
async function check(plan: Plan, { built }: Compiling, settings: Settings): Promise<Finding[]> {
  const { tomcat, jdk } = plan.toolchain
  const { builderOf, checkApplication } = await import('../checks/index.js')
  for (const library of plan.application.libraries) await nextTurn(library.summary())
  const release = settings.get('compile.release')
  const target = {
    line: tomcat.line,
    java: release ?? jdk?.major,
    isJavaOfJdk: release === undefined,
    builder: builderOf(settings),
    provided: plan.provided,
    providedPackages: settings.get('provided'),
  }
  return [...checkApplication(await built, target), ...plan.obstacles]
}
