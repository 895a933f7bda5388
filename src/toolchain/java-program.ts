import fs from 'node:fs'
import path from 'node:path'
import { zipOfFiles } from '../formats/zip-writer.js'
import { withZip } from '../formats/zip.js'
import type { Run } from '../settings/run.js'
import type { TcdError } from '../support/errors.js'
import { contentsBelow, isFile, remove, textIn, withTemporaryFolder, writeFile } from '../support/files.js'
import { hashFile, keyOf } from '../support/hash.js'
import { withLock } from '../support/lock.js'
import { classPathArgument, type Jdk, reasonIn, runJdkProgram } from './jdk.js'

/** tcd's programs in jvm/ are compiled on the user's machine, against the libraries that they will run with. */
export interface JavaProgram {
  title: string
  /** A hash is appended to this path to name the program's folder in the user's cache. */
  location: string
  sources: [name: string, text: string][]
  libraries: string[]
  /** This library's classes are copied into the program's jar. */
  embedded?: string
  javaLevel?: number
  failure(reason: string): TcdError
  /** Runs once on a new jar, before other processes may use it. */
  afterBuild?(jar: string): Promise<void>
}

const checksumFileOf = (jar: string): string => `${jar}.sha256`

/** Gives the program's jar, and builds it if the cache has no intact one for this JDK and these libraries. */
export async function jarOf(program: JavaProgram, jdk: Jdk, run: Run): Promise<string> {
  const { events, signal } = run
  const stamps = program.libraries.map((library) => {
    const { size, mtimeMs } = fs.statSync(library)
    return [library, size, mtimeMs]
  })
  const folder = `${program.location}-${keyOf(jdk.home, jdk.identity, stamps, program.sources).slice(0, 16)}`
  const jar = path.join(folder, 'program.jar')
  const checksum = checksumFileOf(jar)
  const isReady = (): boolean => isFile(jar) && textIn(checksum) === hashFile(jar)
  const buildOnce = async (): Promise<void> => {
    if (isReady()) return
    events.step(`Preparing ${program.title} and JDK ${jdk.version} (once)`)
    remove(folder)
    const classes = await withTemporaryFolder((scratch) => compile(program, jdk, scratch, signal), folder)
    writeJar(jar, classes, program.embedded)
    await program.afterBuild?.(jar)
    writeFile(checksum, hashFile(jar))
  }
  if (!isReady()) await withLock(`${folder}.lock`, `another tcd to prepare ${program.title}`, run, buildOnce)
  return jar
}

/** Makes the next `jarOf` build the jar again. */
export const discardJar = (jar: string): void => remove(checksumFileOf(jar))

async function compile(program: JavaProgram, jdk: Jdk, cwd: string, signal: AbortSignal): Promise<Map<string, Buffer>> {
  const { sources, libraries, embedded, javaLevel } = program
  for (const [name, text] of sources) writeFile(path.join(cwd, name), text)
  fs.mkdirSync(path.join(cwd, 'classes'))
  const args = [
    ...['-J-XX:TieredStopAtLevel=1', '-nowarn', '-proc:none', '-d', 'classes'],
    // Joining strings the newer way costs a cold JVM a tenth of a second.
    '-XDstringConcat=inline',
    ...(javaLevel && jdk.major > 8 ? ['--release', String(javaLevel)] : []),
    ...['-cp', classPathArgument(libraries.concat(embedded ?? []), cwd)],
    ...sources.map(([name]) => name),
  ]
  const { ok, stdout, stderr } = await runJdkProgram(jdk, 'javac', args, cwd, signal)
  if (!ok) throw program.failure(reasonIn(stdout + stderr))
  return contentsBelow(path.join(cwd, 'classes'))
}

function writeJar(jar: string, files: Map<string, Buffer>, embedded?: string): void {
  // The library's signature stays out, since checking it is slow and the JVM archives no signed class.
  if (embedded)
    withZip(embedded, (zip) => {
      for (const entry of zip.entries) if (/^org\/.*[^/]$/.test(entry.name)) files.set(entry.name, zip.read(entry))
    })
  fs.writeFileSync(jar, zipOfFiles(Object.fromEntries(files), false))
}
