import type { Element } from './xml.js'

/** The elements at the end of a path such as `build/plugins/plugin`. */
export const select = (from: Element | Element[] | undefined, path: string): Element[] =>
  path
    .split('/')
    .reduce(
      (found, name) => found.flatMap(({ children }) => children.filter((child) => child.name === name)),
      [from ?? []].flat(),
    )

/** Where an element repeats, the last one counts. */
export const child = (from: Element | undefined, path: string): Element | undefined => select(from, path).at(-1)

export const textOf = (from: Element | undefined, path: string): string | undefined => child(from, path)?.text

export const descendants = (element: Element): Element[] =>
  element.children.flatMap((inner) => [inner, ...descendants(inner)])
