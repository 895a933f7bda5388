import fs from 'node:fs'
import path from 'node:path'
import { buildPathsOf } from '../../../src/assembly/build-paths.js'
import { bringUpToDate } from '../../../src/assembly/update.js'
import { zipOfFiles } from '../../../src/formats/zip-writer.js'
import { entriesOf, NOWHERE, settingsIn, temporaryFolder, writeFiles } from '../../support/project.js'

const events = { step() {}, detail() {}, warn() {}, progress() {}, findings() {} }

export const runIn = (folder, given = {}) => ({
  settings: settingsIn(folder, { path: '/shop', webapp: 'web', url: NOWHERE, 'tomcat.mirror': NOWHERE, ...given }),
  events,
  signal: new AbortController().signal,
})

export const warOf = (files) =>
  zipOfFiles(Object.fromEntries(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)])))

/** A project that is built in this process. It compiles nothing, and so needs no Java. */
export function projectOf(files, given) {
  const folder = writeFiles(temporaryFolder(), files)
  return {
    folder,
    exploded: path.join(folder, 'build/webapp/shop'),
    async build(more) {
      const run = runIn(folder, { precompile: 'false', witness: 'false', ...given, ...more })
      const paths = buildPathsOf(run.settings)
      fs.mkdirSync(paths.work, { recursive: true })
      const result = await bringUpToDate({ ...run, paths, isToolsWar: false, judge() {} })
      const entries = Object.entries(entriesOf(paths.war))
      const texts = entries.filter(([name]) => !name.endsWith('/')).map(([name, bytes]) => [name, String(bytes)])
      return { ...result, names: entries.map(([name]) => name), files: Object.fromEntries(texts) }
    },
  }
}
