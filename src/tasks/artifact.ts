import path from 'node:path'
import { buildPathsOf } from '../assembly/build-paths.js'
import { hasSources } from '../project/application.js'
import { type Artifact, identityOf } from '../release/identity.js'
import type { Run } from '../settings/run.js'
import { hasCode, TcdError } from '../support/errors.js'
import { copyFile, isFile, relativePath } from '../support/files.js'
import { hashFile } from '../support/hash.js'
import { lineOf, LINES } from '../toolchain/lines.js'
import { namedTomcat } from '../toolchain/tomcat.js'
import { readRecord } from '../webapp/record.js'
import { compile } from './compile.js'

export interface Prepared extends Artifact {
  /** Where the user finds the WAR. */
  source: string
  built: boolean
}

/** Gives the WAR that is pushed as it is, if nothing is to be built. Fails now if settings are wrong. */
export function readyWar({ settings, events }: Run, given?: string): string | undefined {
  if (given !== undefined) {
    if (!isFile(given))
      throw new TcdError(
        'no-war',
        `${given} is not a file`,
        'give --war the path of a WAR; a folder goes in the setting webapp',
      )
    warnOfDroppedVersion(given, { settings, events })
    return path.resolve(given)
  }
  const { war } = buildPathsOf(settings)
  if (hasSources(settings) || !isFile(war)) return void settings.require('build', 'toolchain')
  events.step(`The sources are absent: pushing the WAR that was built before, ${relativePath(settings.basedir, war)}`)
  return war
}

/** Tomcat would read a version from a name such as shop##1.1.0.war, but tcd goes by its settings alone. */
function warnOfDroppedVersion(war: string, { settings, events }: Omit<Run, 'signal'>): void {
  const version = /##(.+?)(\.war)?$/i.exec(path.basename(war))?.[1]
  if (version && !settings.get('app.version'))
    events.warn(
      `the version in the name ${path.basename(war)} is not used: to deploy as that version, add --app-version ${version}`,
    )
}

/** Gets a private copy of the WAR for a server of this version, so that no other build can change it during the deploy. */
export async function prepareArtifact(
  run: Run,
  ready: string | undefined,
  file: string,
  serverVersion?: string,
): Promise<Prepared> {
  const record = ready ? readRecord(ready) : undefined
  if (!ready || (!record && isToConvert(run, serverVersion))) {
    const { war, sha256, needs } = await buildFor(ready ? withWebapp(run, ready) : run, file, serverVersion)
    return { file, sha256, needs, identity: identityOf(file), source: war, built: true }
  }
  // What tcd built was checked then, against a `classpath` that a later stage may not have.
  const needs = record ?? (await checkForeignWar(run, ready, serverVersion))
  copyFile(ready, file)
  return { file, sha256: hashFile(file), needs, identity: identityOf(file), source: ready, built: false }
}

const isToConvert = ({ settings }: Run, serverVersion?: string): boolean =>
  settings.get('convert') !== undefined &&
  (serverVersion ? lineOf(serverVersion) : namedTomcat(settings)?.line) !== '9.0'

const withWebapp = (run: Run, webapp: string): Run => ({
  ...run,
  settings: run.settings.with({
    webapp,
    sources: '',
    overlay: '',
    exclude: '',
    'build.tool': '',
    'build.command': '',
  }),
})

async function checkForeignWar(run: Run, war: string, serverVersion?: string): Promise<Artifact['needs']> {
  const { validateWar } = await import('./validate.js')
  const { needs } = await validateWar(run, war, serverVersion && lineOf(serverVersion) ? serverVersion : undefined)
  // The checks have judged the API, because they know which classes Tomcat loads.
  return { java: needs?.java }
}

async function buildFor(run: Run, copyTo: string, serverVersion?: string): ReturnType<typeof compile> {
  try {
    return await compile(run, { serverVersion, copyTo })
  } catch (error) {
    const line = lineOf(serverVersion ?? '')
    const isServersChoice =
      hasCode(error, 'tomcat-unavailable') && namedTomcat(run.settings, serverVersion)?.origin === 'the server'
    if (!isServersChoice || !line || LINES[line].pinned === serverVersion) throw error
    run.events.warn(`${error.message}; using ${LINES[line].pinned} in its place`)
    return compile(run, { serverVersion: LINES[line].pinned, copyTo })
  }
}
