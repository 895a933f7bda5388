import fs from 'node:fs'
import path from 'node:path'
import { unzip } from '../formats/unzip.js'
import { withZip } from '../formats/zip.js'
import type { Run } from '../settings/run.js'
import { hideUserInfo } from '../settings/secret.js'
import { succeeds, TcdError } from '../support/errors.js'
import { namesIn, remove, rename } from '../support/files.js'
import { hashFile } from '../support/hash.js'
import { withLock } from '../support/lock.js'
import { findOnPath, runProgram } from './programs.js'
import { type Tomcat, tomcatJars, versionAt } from './tomcat.js'

const APACHE_ARCHIVE = 'https://archive.apache.org/dist/tomcat'
const MAVEN_COPY = 'org.apache.maven.plugins:maven-dependency-plugin:2.8:copy'

/** The Tomcat project publishes such a file both to Maven Central and in Apache's archive. */
export interface Published {
  title: string
  coordinates: string
  /** Maven saves the file under this name. */
  fileName: string
  /** The address is relative to a mirror. */
  address: string
  unavailable(reason: string, advice: string): TcdError
}

export const isAtHand = (tomcat: Tomcat): boolean => !tomcat.managed || versionAt(tomcat.home) === tomcat.version

/** Fetches the Tomcat if it is missing, once for all processes. */
export async function fetchTomcat(tomcat: Tomcat, run: Run): Promise<void> {
  if (isAtHand(tomcat)) return
  const { version, home } = tomcat
  const zip = zipOf(version)
  assertOnline(zip, run)
  const fetchOnce = async (): Promise<void> => {
    if (isAtHand(tomcat)) return
    const draft = `${home}.part`
    remove(draft)
    fs.mkdirSync(draft)
    try {
      await unzip(await fetchInto(draft, zip, run), path.join(draft, 'unpacked'))
      const unpacked = path.join(draft, 'unpacked', namesIn(path.join(draft, 'unpacked'))[0] ?? '')
      if (versionAt(unpacked) !== version)
        throw zip.unavailable('the download holds something else', 'check the mirror')
      remove(home)
      rename(unpacked, home)
    } catch (error) {
      throw error instanceof TcdError && error.kind === 'application'
        ? zip.unavailable(error.message, 'check the mirror')
        : error
    } finally {
      remove(draft)
    }
  }
  await withLock(`${home}.lock`, `another tcd to fetch Tomcat ${version}`, run, fetchOnce)
}

const zipOf = (version: string): Published => ({
  title: `Tomcat ${version}`,
  coordinates: `org.apache.tomcat:tomcat:${version}:zip`,
  fileName: `tomcat-${version}.zip`,
  address: `tomcat-${parseInt(version, 10)}/v${version}/bin/apache-tomcat-${version}.zip`,
  unavailable: (reason, advice) =>
    new TcdError(
      'tomcat-unavailable',
      `cannot fetch Tomcat ${version}: ${reason}`,
      `${advice}, or point tomcat.home at an installed Tomcat`,
    ),
})

export function assertOnline(published: Published, { settings }: Run): void {
  if (settings.get('offline'))
    throw published.unavailable('it is not in the cache, and tcd is offline', 'run once without --offline')
}

/** Fetches with the user's Maven, or else from the mirror. Gives the file. */
export async function fetchInto(folder: string, published: Published, run: Run): Promise<string> {
  const { settings, events, signal } = run
  const { title, coordinates, fileName, address } = published
  const file = path.join(folder, fileName)
  const maven = findOnPath('mvn', settings.env)
  const mirror = settings.get('tomcat.mirror')
  if (maven) {
    events.step(`Fetching ${title} with Maven`)
    const args = ['-B', '-q', '-C', MAVEN_COPY, `-Dartifact=${coordinates}`, '-DoutputDirectory=.']
    const { ok, stdout, stderr } = await runProgram(maven, args, { cwd: folder, env: settings.env, signal })
    if (ok) return file
    signal.throwIfAborted()
    events.detail(stdout + stderr)
    // Whoever routes Maven through a mirror does not expect tcd to go round it.
    if (!mirror)
      throw published.unavailable(
        'Maven could not get it (--verbose shows why)',
        'check the version, set tomcat.mirror',
      )
  }
  const base = (mirror ?? APACHE_ARCHIVE).replace(/\/+$/, '')
  events.step(`Downloading ${title} from ${hideUserInfo(base)}`)
  const url = `${base}/${address}`
  const { download } = await import('./download.js')
  for (const ending of ['.sha512', '']) {
    await download(url + ending, file + ending, run).catch((error: Error) => {
      signal.throwIfAborted()
      if (error instanceof TcdError) throw error
      const advice = /certificate/i.test(error.message)
        ? "point tls.ca at the PEM file of the mirror's authority"
        : 'check the version and the network, set tomcat.mirror'
      throw published.unavailable(`${hideUserInfo(url + ending)}: ${error.message}`, advice)
    })
  }
  if (/[\da-f]{128}/.exec(fs.readFileSync(`${file}.sha512`, 'utf8').toLowerCase())?.[0] !== hashFile(file, 'sha512')) {
    const message = `the download of ${title} does not match its SHA-512 checksum, and was discarded`
    throw new TcdError('checksum-mismatch', message, 'try again, or use another tomcat.mirror')
  }
  return file
}

/** Removes a fetched Tomcat whose jars cannot be read, so that it is fetched again. */
export function discardIfDamaged(tomcat: Tomcat): void {
  const isReadable = (jar: string): boolean =>
    succeeds(() => withZip(jar, (zip) => zip.entries.forEach((entry) => zip.read(entry))))
  if (tomcat.managed && !tomcatJars(tomcat).every(isReadable)) remove(tomcat.home)
}
