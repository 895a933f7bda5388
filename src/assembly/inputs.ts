import fs from 'node:fs'
import path from 'node:path'
import type { Settings } from '../settings/settings.js'
import { JAVAC_SETTINGS } from '../settings/table.js'
import { filesBelow, isFile, isFolder, PACKAGE_ROOT, statOf } from '../support/files.js'
import { keyOf } from '../support/hash.js'
import { findJdk, type Jdk } from '../toolchain/jdk.js'
import { classPathOf, type Tomcat, tomcatJars } from '../toolchain/tomcat.js'
import { readTree, type Tree, webappOf } from '../webapp/tree.js'
import { type Fingerprints, stampOf } from './fingerprints.js'

/** The keys hash all that a build reads. None holds a time or a path, so a cache restored elsewhere stays valid. */
export interface Inputs {
  key: string
  /** This key covers tcd's own code. */
  program: string
  /** This key covers the jars of `classpath` and `compile.processors`. */
  provided: string
  /** This key covers the settings that change the WAR whatever the Tomcat. */
  options: string
  /** When `webapp` is a WAR this is its path, and `tree` holds only what is added to it. */
  archive?: string
  tree: Tree
  fingerprints: Fingerprints
  hashOf: (file: string, stats?: fs.Stats) => string
  areUnchanged(): boolean
}

export interface Toolchain {
  key: string
  tomcat: Tomcat
  jdk?: Jdk
}

const WAR_SETTINGS = ['precompile', 'witness', 'provided', 'exclude', ...JAVAC_SETTINGS, 'compile.exclude'] as const

export async function readInputs(settings: Settings, fingerprints: Fingerprints): Promise<Inputs> {
  const seen = new Map<string, { stamp: string; hash: string }>()
  const hashOf = (file: string, stats?: fs.Stats): string => {
    let known = seen.get(file)
    if (!known) {
      stats ??= fs.statSync(file)
      seen.set(file, (known = { stamp: stampOf(stats), hash: fingerprints.of(file, stats) }))
    }
    return known.hash
  }
  const contentOf = (location: string): unknown =>
    isFolder(location)
      ? filesBelow(location).map((name) => [name, hashOf(path.join(location, name))])
      : hashOf(location)

  const webapp = webappOf(settings)
  const archive = webapp && isFile(webapp) ? webapp : undefined
  const tree = await readTree(archive ? undefined : webapp, settings)
  const program = keyOf(
    process.versions.zlib,
    ['dist/tcd.js', 'data', 'jvm', 'package.json'].map((name) => contentOf(path.join(PACKAGE_ROOT, name))),
  )
  const provided = keyOf(
    classPathOf(settings, 'classpath').map(contentOf),
    classPathOf(settings, 'compile.processors').map(contentOf),
  )
  const files = [...tree.files.values(), ...tree.sources].map((file) => [file.name, hashOf(file.path, file.stats)])
  const options = keyOf(
    WAR_SETTINGS.map((key) => settings.get(key)),
    settings.jasperOptions(),
  )
  const key = keyOf(
    program,
    provided,
    options,
    settings.get('convert'),
    archive && hashOf(archive),
    files,
    tree.sources.length,
    [...tree.folders].sort(),
  )
  const areUnchanged = (): boolean =>
    [...seen].every(([file, { stamp }]) => {
      const stats = statOf(file)
      return stats && stampOf(stats) === stamp
    })
  return { key, program, provided, options, archive, tree, fingerprints, hashOf, areUnchanged }
}

export async function toolchainOf(
  tomcat: Tomcat,
  needsJdk: boolean,
  settings: Settings,
  inputs: Inputs,
): Promise<Toolchain> {
  const jdk = needsJdk ? await findJdk(settings) : undefined
  // A fetched Tomcat is known by its version, so a restored build cache is valid even before Tomcat is fetched again.
  const jars = tomcat.managed ? [] : tomcatJars(tomcat).map((jar) => inputs.hashOf(jar))
  return { key: keyOf(jdk?.identity, tomcat.version, jars), tomcat, jdk }
}
