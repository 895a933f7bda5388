import fs from 'node:fs'
import path from 'node:path'
import { PACKAGE_ROOT } from '../support/files.js'
import { memoized } from '../support/maps.js'

/** Holds for each version what differs from the one before. `npm run derive` writes these from Tomcat's own jars. */
export type Changes<T> = Record<string, Record<string, T>>

export const readData = memoized((name: string): unknown =>
  JSON.parse(fs.readFileSync(path.join(PACKAGE_ROOT, 'data', name), 'utf8')),
) as <T>(name: string) => T

export function upTo<T>(changes: Changes<T>, version: string): Map<string, T> {
  const versions = Object.keys(changes)
  return new Map(
    versions.slice(0, versions.indexOf(version) + 1).flatMap((each) => Object.entries(changes[each] ?? {})),
  )
}
