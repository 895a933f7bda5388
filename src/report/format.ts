import type { Finding } from '../support/finding.js'

export const oneLine = (text: string): string => text.replace(/\s*[\r\n]\s*/g, ' ')

/** Gives the lines below a finding's heading. */
export function findingBody({ file: inside, path, copied, line, source, hint, places = [] }: Finding): string[] {
  const file = copied && path ? path : inside
  return [
    line === undefined ? file : `${file}:${line}`,
    ...(source === undefined ? [] : [`${line} | ${source}`]),
    ...(places.length > 1 ? [`--json lists all ${places.length} places`] : []),
    `hint: ${hint}`,
  ].map((text) => `  ${oneLine(text)}`)
}

const escapeData = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent)
const escapeProperty = (text: string): string => text.replace(/[%\r\n:,]/g, encodeURIComponent)

/** Gives a GitHub Actions annotation. `file` is relative to the repository. */
export function annotation({ id, severity, message, hint, line, file: inside }: Finding, file?: string): string {
  const place = file === undefined ? [] : [`file=${escapeProperty(file)}`, ...(line ? [`line=${line}`] : [])]
  const prefix = file === undefined ? `${inside}: ` : ''
  return `::${severity} ${[...place, `title=${id}`].join(',')}::${escapeData(defuse(`${prefix}${message}\nhint: ${hint}`))}`
}

/** Keeps text that tcd only passes on from being read as a command by a CI runner. */
export const defuse = (text: string): string => text.replace(/^(\s*:):/gm, '$1 :').replace(/##(\w*)\[/g, '##$1 [')

export function table(headings: string[], rows: (string | number)[][]): string[] {
  const cells = [headings, ...rows.map((row) => row.map(String))]
  const widths = headings.map((_, column) => Math.max(...cells.map((row) => row[column]?.length ?? 0)))
  return cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  )
}
