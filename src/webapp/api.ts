/** The web APIs of each line of Tomcat. Names have slashes, and `~` for javax or jakarta; a member is `class.member`. */
import { type Line, LINES } from '../toolchain/lines.js'
import { type Changes, readData } from './data.js'

export const ALL_LINES = Object.keys(LINES) as Line[]

export const WEB_API = /(javax|jakarta)\/(?:servlet|websocket|el)\//g

const API_CLASS =
  /^(javax|jakarta)\/(el|websocket(\/server)?|servlet(\/(annotation|descriptor|http|jsp(\/el|\/tagext)?))?)\/[^/]+$/

/** Gives the name, or descriptor, with `~` for the javax or jakarta of a web API. */
export const neutral = (name: string): string => name.replace(/(?:javax|jakarta)(?=\/(?:servlet|websocket|el)\/)/g, '~')

/** JSTL lies below the Servlet API's package, but is a library. */
export const isApiClass = (name: string): boolean => API_CLASS.test(name)

/** A class gives its supertypes, a member an empty text, and what is gone null. */
const changesOn = (line: Line): Record<string, string | null> =>
  readData<Changes<string | null>>('api.json')[line] ?? {}

function entryOn(line: Line, name: string): string | undefined {
  const changedOn = ALL_LINES.slice(0, ALL_LINES.indexOf(line) + 1).findLast((each) => name in changesOn(each))
  return (changedOn && changesOn(changedOn)[name]) ?? undefined
}

export const isInApi = (line: Line, name: string): boolean => entryOn(line, neutral(name)) !== undefined

export const apiSupertypes = (line: Line, name: string): string[] => entryOn(line, neutral(name))?.split(' ') ?? []

/** Gives the methods of this name that a class has, or inherits, in any line. */
export function apiMethods(owner: string, name: string): string[] {
  const types = new Set([neutral(owner)])
  const methods = new Set<string>()
  for (const type of types) {
    for (const line of ALL_LINES) {
      for (const supertype of apiSupertypes(line, type)) types.add(supertype)
      for (const key in changesOn(line)) if (key.startsWith(`${type}.${name}(`)) methods.add(key.slice(type.length + 1))
    }
  }
  return [...methods]
}

/** A class that only some lines have, or such a member of another class. */
export interface ApiChange {
  owner: string
  member?: string
  isDropped: boolean
}

export const apiChanges = (): ApiChange[] =>
  ALL_LINES.slice(1)
    .map(changesOn)
    .flatMap((changed) =>
      Object.entries(changed).flatMap(([key, entry]) => {
        const [owner = '', member] = key.split('.')
        return member && owner in changed ? [] : { owner, member, isDropped: entry === null }
      }),
    )
