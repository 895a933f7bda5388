import type { Failure, Thrown } from '../manager/exceptions.js'

const TOP_FRAMES = 3

/** Says why a start failed: each exception, its root cause and the application's own frames. `isWhole` adds the rest. */
export function causeLines(failures: Failure[], isWhole: boolean): string[] {
  return failures.flatMap(({ message, exceptions }) => {
    const root = exceptions.at(-1)
    const shown = exceptions.filter((each, index) => isWhole || index === 0 || each === root || each.own.length > 0)
    const seen = new Set<string>()
    const framesOf = (thrown: Thrown): string[] => {
      if (isWhole) return thrown.frames
      const top = thrown === root && thrown.own.length === 0 ? thrown.frames.slice(0, TOP_FRAMES) : []
      return [...top, ...thrown.own.filter((frame) => !seen.has(frame) && seen.add(frame))]
    }
    return [
      indented(message, '  '),
      ...shown.flatMap((thrown, index) => [
        indented(`${index > 0 ? 'caused by: ' : ''}${thrown.text}`, '    '),
        ...framesOf(thrown).map((frame) => indented(`at ${frame}`, '      ')),
      ]),
    ]
  })
}

/** The bar keeps a message's further lines from passing for tcd's own. */
const indented = (text: string, indent: string): string => indent + text.trimEnd().replaceAll('\n', `\n${indent}| `)
