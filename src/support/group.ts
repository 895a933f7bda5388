import type { Finding } from './finding.js'

const placesOf = ({ file, line, source, message, places }: Finding): NonNullable<Finding['places']> =>
  places ?? [{ file, line, source, message }]

/** Makes `cause` the one finding for all of `effects`. */
export function standingFor(cause: Finding, effects: Finding[]): Finding {
  const places = effects
    .flatMap(placesOf)
    .map((place) => [[place.file, place.line, place.message].join(), place] as const)
  return { ...cause, places: [...new Map(places).values()] }
}

/** Replaces the findings that share a key with what `merge` makes of them. Those without a key stay. */
export function mergeBy<F extends Finding>(
  findings: F[],
  keyOf: (found: F) => string | undefined,
  merge: (group: [F, ...F[]], key: string) => F,
): F[] {
  const groups = new Map<string, [F, ...F[]]>()
  const others: F[] = []
  for (const found of findings) {
    const key = keyOf(found)
    if (key === undefined) others.push(found)
    else if (!groups.get(key)?.push(found)) groups.set(key, [found])
  }
  return [...Array.from(groups, ([key, group]) => merge(group, key)), ...others]
}

export const wordsIn = (text: string): Set<string> => new Set(text.split(/[^\p{L}\p{N}_$]+/u))

export const simpleName = (className: string): string => className.replace(/.*[.$]/, '')

export const some = (names: string[], most = 3): string =>
  names.length > most ? `${names.slice(0, most).join(', ')} and ${names.length - most} more` : names.join(', ')
