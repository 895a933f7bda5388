import os from 'node:os'
import { attempt, badSetting } from '../support/errors.js'
import { escapeDollars, expand, type Scope } from './expand.js'
import { assertBackslashesSurvive, misspeltKeys, quotedValues } from './mistakes.js'
import { HIDDEN, hideUserInfo } from './secret.js'
import { type SettingText, readSources, type Request, type Sources } from './sources.js'
import { type Definition, type Group, isSecretSetting, type Key, KEYS, SETTINGS } from './table.js'
import * as is from './values.js'

export type Value<K extends Key> = ReturnType<(typeof SETTINGS)[K]['parse']>

export interface Explained {
  key: string
  value: string
  origin: string
}

const SECRET_ARGUMENT = /((?:pass|pwd|secret|token|key)[\w.-]*[= ]).*?(?=\s+-|$)/gi
const PATH_PARSERS: is.Parser<unknown>[] = [is.file, is.files, is.overlays]

/** The effective settings. A value is expanded and checked when it is asked for, so an unused one cannot fail. */
export class Settings {
  readonly basedir: string
  readonly files: readonly string[]
  readonly warnings: readonly string[]
  readonly env: NodeJS.ProcessEnv
  readonly #entries: Sources['entries']
  readonly #scope: Scope

  constructor(private readonly request: Request) {
    const { basedir, files, entries, warnings } = readSources(request)
    this.basedir = basedir
    this.files = files
    this.env = request.env
    this.#entries = entries
    this.#scope = { entryOf: (key) => this.#entryOf(key), env: request.env, keys: [...KEYS, ...entries.keys()] }
    this.warnings = [...warnings, ...misspeltKeys(entries), ...quotedValues(entries)]
    Object.freeze(this)
  }

  get<K extends Key>(key: K): Value<K> {
    const { parse }: Definition = SETTINGS[key]
    const entry = this.#entryOf(key)
    if (!entry) return undefined as Value<K>
    const expanded = expand(key, entry, {
      ...this.#scope,
      check: PATH_PARSERS.includes(parse) ? assertBackslashesSurvive : undefined,
    })
    const text = parse === is.secret ? expanded : expanded.trim()
    if (text === '' && SETTINGS[key].default === undefined) return undefined as Value<K>
    try {
      if (text === '' && parse === is.file) throw new Error('name a path, or remove the setting')
      return parse(text, this.basedir) as Value<K>
    } catch (error) {
      const shown = parse === is.command || (key === 'url' && text.includes('@')) ? '' : ` "${hideUserInfo(text)}"`
      throw badSetting(`${key}${shown} (${entry.origin}) is not valid`, (error as Error).message)
    }
  }

  isSet(key: Key): boolean {
    return this.#entries.has(key)
  }

  /** Gives the value that the user gave, and never the default. */
  stated<K extends Key>(key: K): Value<K> | undefined {
    return this.isSet(key) ? this.get(key) : undefined
  }

  /** Tells whether a flag or a variable gives it, rather than a file. */
  isForThisRun(key: Key): boolean {
    return this.isSet(key) && this.#entries.get(key)?.written === undefined
  }

  /** Fails now, before any work, if a setting of these groups cannot be used. */
  require(...groups: Group[]): void {
    for (const key of KEYS) if (groups.includes(SETTINGS[key].group)) this.get(key)
    if (groups.includes('build')) this.jasperOptions()
  }

  jasperOptions(): Record<string, string> {
    const options = [...this.#entries].filter(([key]) => key.startsWith('jasper.'))
    const pairs = options.map(([key, entry]) => [key.slice(7), expand(key, entry, this.#scope).trim()] as const)
    return Object.fromEntries(pairs.sort())
  }

  /** Gives the same settings, read again, with some replaced. */
  with(changes: Partial<Record<Key, string>>): Settings {
    const given = Object.entries(changes).map(([key, text]): [string, SettingText] => [key, literal(text)])
    return new Settings({ ...this.request, given: new Map([...this.request.given, ...given]) })
  }

  /** Gives each setting that has a value, as it is safe to show. */
  explain(): Explained[] {
    const jasperKeys = [...this.#entries.keys()].filter((key) => key.startsWith('jasper.'))
    return [...KEYS, ...jasperKeys].flatMap((key) => {
      const entry = this.#entryOf(key)
      return entry?.text ? [{ key, value: this.#show(key, entry), origin: entry.origin }] : []
    })
  }

  #show(key: string, entry: SettingText): string {
    if (isSecretSetting(key)) return HIDDEN
    // What is filled into a command may be a secret under any name.
    if (key === 'build.command') return hideUserInfo(entry.text).replace(SECRET_ARGUMENT, '$1***')
    const text = attempt(() => expand(key, entry, this.#scope).trim())
    if (text === undefined) return '(cannot be expanded)'
    return key === 'url' || text.includes('://') ? hideUserInfo(text) : text
  }

  #entryOf(key: string): SettingText | undefined {
    if (key === 'basedir') return literal(this.basedir)
    const fallback = Object.hasOwn(SETTINGS, key) ? SETTINGS[key as Key].default : undefined
    if (this.#entries.has(key)) return this.#entries.get(key)
    if (key === 'user.home') return literal(os.homedir())
    return fallback === undefined ? undefined : { text: fallback, origin: 'default' }
  }
}

const literal = (text: string): SettingText => ({ text: escapeDollars(text), origin: 'tcd' })
