import fs from 'node:fs'
import { JAVAC_SETTINGS } from '../settings/table.js'
import { hashOf, keyOf } from '../support/hash.js'
import { isTldEntry } from '../webapp/library.js'
import { inScanOrder } from '../webapp/ordering.js'
import type { AppFile } from '../webapp/tree.js'
import { digestsOf } from './dependencies.js'
import { type CompilerInput, jasperConfiguration, pageRecord } from './job.js'

export interface Hashes {
  /** This key covers the toolchain and the provided jars. */
  environment: string
  of: (file: string) => string
}

const named = ({ application }: CompilerInput, pattern: RegExp): AppFile[] =>
  [...application.tree.files.values()].filter(({ name }) => pattern.test(name))

const hashed = (files: AppFile[], hashes: Hashes): string[] =>
  files.map(({ name, path }) => `${name} ${hashes.of(path)}`)

/** javac sees the jars, and the shape of each class file. An annotation processor may read anything beside them. */
export function sourcesKeyOf(input: CompilerInput, hashes: Hashes): string {
  const { application, settings } = input
  if (application.tree.sources.length === 0) return ''
  const seen =
    settings.get('compile.processors').length > 0
      ? hashed(named(input, /^WEB-INF\/classes\//), hashes)
      : named(input, /^WEB-INF\/classes\/.*\.class$/).map(
          (file) => file.name + digestsOf(fs.readFileSync(file.path)).shape,
        )
  const options = JAVAC_SETTINGS.map((key) => settings.get(key))
  const jars = hashed(named(input, /^WEB-INF\/lib\//), hashes)
  return keyOf(hashes.environment, options, hashed(application.tree.sources, hashes), jars, seen)
}

/** All pages depend on Jasper's configuration and on which tags exist. A page's own dependencies are in its unit. */
export function pagesKeyOf(input: CompilerInput, hashes: Hashes): string {
  const { pages, main } = input.setup
  const inJars = inScanOrder(input.application.libraries).flatMap(({ name, metadata, descriptors }) =>
    metadata.filter(isTldEntry).map((entry) => [name, entry, hashOf(descriptors.get(entry) ?? '')]),
  )
  const served = [...input.application.resources]
  return keyOf(
    hashes.environment,
    jasperConfiguration(input),
    pages.filter(({ servlet }) => servlet !== main).map((page) => pageRecord(page, input)),
    served.map(([path]) => path).filter((path) => /\.tagx?$/.test(path)),
    served
      .filter(([path]) => /^\/WEB-INF\/tagPlugins\.xml$|\.tld$/.test(path))
      .map(([path, file]) => path + hashes.of(file.path)),
    inJars,
  )
}
