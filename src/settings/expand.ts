import { badSetting, TcdError } from '../support/errors.js'
import { didYouMean } from '../support/text.js'
import type { SettingText } from './sources.js'
import { isSecretSetting } from './table.js'

export interface Scope {
  entryOf(key: string): SettingText | undefined
  env: NodeJS.ProcessEnv
  keys: string[]
  /** Sees each entry that goes into the value. */
  check?: (key: string, entry: SettingText) => void
}

const isSecret = (key: string): boolean => isSecretSetting(key) || /pass|pwd|secret|token/i.test(key)

/** Gives the text that `expand` turns back into `value`. */
export const escapeDollars = (value: string): string => value.replaceAll('$', '$$$$')

/** Fills `${key}` and `${env.NAME}` as Ant does, where `$$` stands for one `$`. */
export function expand(key: string, entry: SettingText, scope: Scope, chain: string[] = []): string {
  // A secret from a variable or the command line has passed the shell's quoting already, and is taken as it is.
  if (isSecret(key) && entry.written === undefined) return entry.text
  scope.check?.(key, entry)
  const path = [...chain, key]
  return entry.text.replace(/\$\$|\$\{([^}]*)\}/g, (_, name: string | undefined) => {
    if (name === undefined) return '$'
    if (path.includes(name)) {
      throw badSetting(
        `settings refer to each other in a circle: ${[...path, name].join(' → ')}`,
        `change ${entry.origin}`,
      )
    }
    const inner = scope.entryOf(name)
    if (inner) return expand(name, inner, scope, path)
    const variable = name.startsWith('env.') ? scope.env[name.slice(4)] : undefined
    if (variable !== undefined) return variable
    const unset = (what: string, hint: string): Error =>
      new TcdError('unset-value', `${key} (${entry.origin}) uses ${what}, which is not set`, hint)
    if (name.startsWith('env.'))
      throw unset(`\${${name}}`, `set the variable ${name.slice(4)}, in the environment or in .env`)
    // What looks like a name may be part of the password itself.
    if (isSecret(key) && entry.text !== `\${${name}}`) throw unset('a ${…}', 'write $$ for a plain $')
    throw unset(`\${${name}}`, didYouMean(name, scope.keys, `set ${name}, or write $$ for a plain $`))
  })
}
