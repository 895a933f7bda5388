import { TcdError } from '../support/errors.js'

/** What the splitter needs to know of a command. */
export interface CommandShape {
  id: string
  flags: Record<string, { type: string; char?: string; allowNo?: boolean }>
}

export interface Invocation {
  /** The words that name the command, then its arguments. */
  argv: string[]
  id?: string
}

/** The commands that can follow each other in one call, as Ant's targets do. */
const TARGETS = ['clean', 'compile', 'validate', 'deploy', 'undeploy', 'start', 'stop', 'reload', 'rollback']
const ANT_OPTIONS = new Map(
  Object.entries({
    '-propertyfile': '--propertyfile',
    '-verbose': '--verbose',
    '-debug': '--verbose',
    '-help': '--help',
    '-h': '--help',
    '-version': '--version',
  }),
)

const takes = ({ flags }: CommandShape, flag: string): boolean =>
  Object.entries(flags).some(([name, { char, allowNo }]) =>
    [`--${name}`, char && `-${char}`, allowNo && `--no-${name}`].includes(flag.split('=')[0]),
  )

/** Turns a command line, Ant's forms included, into one oclif call for each target. */
export function splitArguments(argv: string[], commands: CommandShape[], defaultTarget?: string): Invocation[] {
  const needsValue = (flag: string): boolean =>
    commands.some(({ flags }) => flags[flag.replace(/^--/, '')]?.type === 'option')
  const words: string[] = []
  const flags: string[] = []
  const rest = [...argv]
  for (let given = rest.shift(); given !== undefined; given = rest.shift()) {
    const word = ANT_OPTIONS.get(given) ?? given
    if (word.startsWith('-D')) flags.push(`--define=${definition(word.slice(2) || rest.shift(), rest)}`)
    else if (word.startsWith('--') && needsValue(word) && rest.length > 0) flags.push(`${word}=${rest.shift()}`)
    else if (word.startsWith('-')) flags.push(word)
    else words.push(word)
  }
  if (words.length === 0 && defaultTarget && !flags.some((flag) => flag === '--help' || flag === '--version'))
    words.push(defaultTarget)
  const targets =
    words.length > 1 && words.every((word) => TARGETS.includes(word))
      ? words.flatMap((word) => commands.filter(({ id }) => id === word))
      : []
  if (targets.length === 0 || flags.includes('--help')) {
    const id = [words.slice(0, 2).join(':'), words[0]].find((candidate) =>
      commands.some((command) => command.id === candidate),
    )
    return [{ id, argv: [...(id ? words.slice(id === words[0] ? 1 : 2) : words), ...flags] }]
  }
  const stray = flags.find((flag) => !targets.some((target) => takes(target, flag)))
  if (stray)
    throw new TcdError(
      'usage',
      `none of ${words.join(', ')} has the flag ${stray.split('=')[0]}`,
      `see "tcd ${words.at(-1)} --help"`,
    )
  return targets.map((target) => ({ id: target.id, argv: flags.filter((flag) => takes(target, flag)) }))
}

/** Ant takes `-Dkey=value`, and `-Dkey value` too. */
function definition(text: string | undefined, rest: string[]): string {
  if (text && /^[^=]+=/.test(text)) return text
  if (!text || text.startsWith('=') || rest.length === 0)
    throw new TcdError('usage', '-D needs a key and a value', 'write it like -Dpath=/shop')
  return `${text}=${rest.shift()}`
}
