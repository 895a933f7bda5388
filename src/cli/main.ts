import fs from 'node:fs'
import { Config, run, settings as oclif } from '@oclif/core'
import { Reporter } from '../report/reporter.js'
import { asTcdError, TcdError } from '../support/errors.js'
import { PACKAGE_ROOT } from '../support/files.js'
import { didYouMean } from '../support/text.js'
import { type Invocation, splitArguments } from './arguments.js'
import { failureResult, type JsonResult } from './command.js'

const SEE_HELP = 'see "tcd --help"'

/** Runs a command line, and gives its exit code. */
export async function main(argv: string[]): Promise<number> {
  oclif.enableAutoTranspile = false
  // A reader such as `head` may leave early, and a deploy must still run to its end.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {})
  const json = argv.includes('--json')
  const results: JsonResult[] = []
  try {
    const config = await Config.load(PACKAGE_ROOT)
    const hasProject =
      fs.existsSync('deployer.properties') || argv.some((word) => /^--?propertyfile|^-Dbasedir=/.test(word))
    const commands = config.commandIDs.map((id) => ({ id, flags: config.findCommand(id)?.flags ?? {} }))
    for (const invocation of splitArguments(argv, commands, hasProject ? 'compile' : undefined)) {
      const result = await invoke(invocation, config, json)
      if (result) results.push(result)
      if (result?.ok === false) break
    }
  } catch (thrown) {
    const error = asTcdError(thrown)
    new Reporter({ json, verbose: false }).failure(error)
    results.push(failureResult('tcd', error))
  }
  const last = results.at(-1)
  // The last target that ran gives the outcome, and each one's own object is in `steps`.
  if (json && last)
    process.stdout.write(`${JSON.stringify(results.length > 1 ? { ...last, steps: results } : last, null, 2)}\n`)
  return last?.exitCode ?? 0
}

async function invoke({ id, argv }: Invocation, config: Config, json: boolean): Promise<JsonResult | undefined> {
  const words = argv.filter((word) => !word.startsWith('-'))
  if (id && !argv.includes('--help')) {
    const isOwn = config.findCommand(id)?.pluginName === config.name
    const result = await config
      .runCommand<JsonResult>(id, argv)
      .catch((error: Error) => Promise.reject(new TcdError('usage', error.message, SEE_HELP)))
    return isOwn ? result : undefined
  }
  const topic = id?.split(':') ?? (words[0] === 'help' ? words.slice(1) : words)
  if (topic.length > 0 && !config.findCommand(topic.join(':')) && !config.findTopic(topic.join(':'))) {
    // Only words that could be a command are repeated: a stray one may be a password.
    const name = topic.slice(0, config.findTopic(topic[0] ?? '') ? 2 : 1).join(' ')
    const known = config.commandIDs.map((each) => each.replace(':', ' '))
    throw new TcdError('usage', `there is no command "${name}"`, didYouMean(name, known, SEE_HELP))
  }
  if (json && !argv.includes('--help')) throw new TcdError('usage', 'no command was given', SEE_HELP)
  await run(argv.includes('--version') ? ['--version'] : [...topic, '--help'], config)
  return undefined
}
