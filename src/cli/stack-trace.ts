import fs from 'node:fs'
import { SourceMap, type SourceMapPayload } from 'node:module'
import path from 'node:path'
import { PACKAGE_ROOT } from '../support/files.js'

const PLACE_IN_BUNDLE = /file:\S*\/dist\/tcd\.js:(\d+):(\d+)/g

/** Names the source file and line of each frame. Node's own support for source maps would slow every start. */
export function withSourceLines(stack: string): string {
  const payload = fs.readFileSync(path.join(PACKAGE_ROOT, 'dist/tcd.js.map'), 'utf8')
  const map = new SourceMap(JSON.parse(payload) as SourceMapPayload)
  return stack.replace(PLACE_IN_BUNDLE, (place, line: string, column: string) => {
    const entry = map.findEntry(Number(line) - 1, Number(column) - 1)
    if (!('originalSource' in entry)) return place
    return `${path.posix.join('dist', entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`
  })
}
