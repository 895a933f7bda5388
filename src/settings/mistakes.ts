import { badSetting } from '../support/errors.js'
import { nearest } from '../support/text.js'
import type { SettingText, Sources } from './sources.js'
import { JASPER_OPTIONS, KEYS } from './table.js'

export function assertBackslashesSurvive(key: string, { written = '', origin }: SettingText): void {
  if (!/(?<!\\)(\\\\)*\\(?!u[\da-f]{4})[\p{L}\p{N}_.$]/iu.test(written)) return
  const message = `${key}=${written} (${origin}) loses its backslashes: in a properties file they start escapes`
  throw badSetting(message, `use forward slashes, ${key}=${written.replace(/\\+/g, '/')}, or double each backslash`)
}

export function misspeltKeys(entries: Sources['entries']): string[] {
  const known = [...KEYS, ...JASPER_OPTIONS.map((name) => `jasper.${name}`)]
  const isReferredTo = (key: string): boolean => [...entries.values()].some(({ text }) => text.includes(`\${${key}}`))
  return [...entries].flatMap(([key, { origin }]) => {
    const meant = known.includes(key) || isReferredTo(key) ? undefined : nearest(key, known, 5)
    // Ant scripts often have keys of their own that extend a known one, such as build.dir or url2.
    const isOwn = meant === undefined || new RegExp(`^${meant}[._\\d-]`).test(key)
    return isOwn ? [] : [`"${key}" (${origin}) is not a setting: did you mean "${meant}"?`]
  })
}

export const quotedValues = (entries: Sources['entries']): string[] =>
  KEYS.flatMap((key) => {
    const { written = '', origin } = entries.get(key) ?? {}
    return /^(["']).*\1\s*$/.test(written)
      ? `the quotes round ${key} (${origin}) are part of its value: a properties file needs none`
      : []
  })
