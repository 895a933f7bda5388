import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { textIn } from '../../support/files.js'
import { keyOf } from '../../support/hash.js'
import type { Jdk } from '../../toolchain/jdk.js'
import { fillPlaceholders } from '../model/placeholders.js'
import type { BuildCommand } from '../tool/command.js'
import { executionIn } from '../tool/main-war.js'

/** Gives a key to what chooses Maven's resources: its own files, and all that can activate a profile in them. */
export function configurationOf({ project, args, folder }: BuildCommand, env: NodeJS.ProcessEnv, jdk?: Jdk): string {
  const others = ['.mvn/maven.config', '.mvn/jvm.config', path.join(os.homedir(), '.m2/settings.xml')]
  const texts = [...(project?.buildFiles.values() ?? []), ...others.map((name) => textIn(path.resolve(folder, name)))]
  const text = texts.join('\n')
  const captured = (pattern: RegExp): string[] => Array.from(text.matchAll(pattern), ([, found = '']) => found)
  const variables = [...captured(/\benv\.(\w+)/g), 'MAVEN_ARGS', 'MAVEN_OPTS'].map((name) => env[name])
  const exists = (written: string, basedir: string): boolean => {
    const known: NodeJS.ProcessEnv = { ...env, basedir, 'user.home': os.homedir() }
    const file = fillPlaceholders(written, (name) => known[name.replace(/^(env|project)\./, '')])
    return fs.existsSync(path.resolve(basedir, file))
  }
  const files = captured(/<(?:exists|missing)>\s*([^<]*?)\s*</g).map((written) =>
    project?.modules.map((module) => exists(written, module.folder)),
  )
  return keyOf(text, args, variables, files, jdk?.version, process.platform, process.arch)
}

/** Tells how many resources Maven says that it has copied to the class path. It does not say so with `-q`. */
export function resourcesCopied(log: string[]): number | undefined {
  let total: number | undefined
  let execution = ''
  for (const line of log) {
    execution = executionIn(line) ?? execution
    if (execution === 'default-resources') total = (total ?? 0) + Number(/Copying (\d+) resource/.exec(line)?.[1] ?? 0)
  }
  return total
}
