import type { Place } from '../support/finding.js'
import { type Element, placeAt } from './xml.js'

/** The elements at the end of a path such as `jsp-config/taglib`. */
export const select = (from: Element | Element[] | undefined, path: string): Element[] =>
  path
    .split('/')
    .reduce(
      (found, name) => found.flatMap(({ children }) => children.filter((child) => child.name === name)),
      [from ?? []].flat(),
    )

/** Where an element repeats, Tomcat keeps the last. */
export const child = (from: Element | undefined, path: string): Element | undefined => select(from, path).at(-1)

export const textOf = (from: Element | undefined, path: string): string | undefined => child(from, path)?.text

export const descendants = (element: Element): Element[] =>
  element.children.flatMap((inner) => [inner, ...descendants(inner)])

/** The server fills `${…}` from its system properties, so nothing can be said of such a value. */
export const hasPlaceholder = (text: string): boolean => /\$\{.*\}/s.test(text)

export const withDefaults = (text: string): string => text.replace(/\$\{[^}]*?:-([^}]*)\}/g, '$1')

export const parametersOf = (owner: Element | Element[] | undefined, name: string): Record<string, string> =>
  Object.fromEntries(
    // Where a name repeats, Tomcat keeps the first.
    select(owner, name)
      .reverse()
      .map((parameter) => [
        textOf(parameter, 'param-name') ?? '',
        withDefaults(textOf(parameter, 'param-value') ?? ''),
      ]),
  )

export function placeOf({ document, start, end }: Element, attribute?: string): Place {
  const name = attribute?.replace(/[^\w]/g, '\\$&')
  const within = name ? document.text.slice(start, end).search(new RegExp(`(?<=\\s)${name}\\s*=`)) : 0
  return placeAt(document, start + Math.max(0, within))
}

/** The elements at a path whose text the server does not fill in. */
export const literal = (from: Element, path: string): Element[] =>
  select(from, path).filter(({ text }) => !hasPlaceholder(text))
