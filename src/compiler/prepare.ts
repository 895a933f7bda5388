import fs from 'node:fs'
import path from 'node:path'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import type { Events } from '../support/events.js'
import {
  contentsBelow,
  filesBelow,
  isFile,
  PACKAGE_ROOT,
  realPath,
  remove,
  withTemporaryFolder,
  writeFile,
} from '../support/files.js'
import { hashFile, keyOf } from '../support/hash.js'
import { withLock } from '../support/lock.js'
import { withZip } from '../formats/zip.js'
import { fetchTomcat } from '../toolchain/fetch.js'
import { assertRuns, type Jdk, jdkProgram, jvmEnvironment, reasonIn } from '../toolchain/jdk.js'
import { LINES } from '../toolchain/lines.js'
import { runProgram } from '../toolchain/programs.js'
import { cacheFolder, type Tomcat, tomcatJars } from '../toolchain/tomcat.js'
import type { Entry } from '../formats/zip-writer.js'
import { runWorker, type WorkerRecord, type Worker } from './worker.js'

const JVM_SOURCES = path.join(PACKAGE_ROOT, 'jvm')
const JASPER_NEEDS =
  /^(jasper|jasper-el|el-api|jsp-api|servlet-api|tomcat-api|tomcat-util|tomcat-util-scan|tomcat-juli)\.jar$/
const FIRST_JDK_THAT_ARCHIVES = 13

const workerSources = (): string[] =>
  filesBelow(JVM_SOURCES).filter((name) => /^(worker\/|pages\/(Facts|Hooks)\.)/.test(name))

const jasperJars = (tomcat: Tomcat): string[] =>
  tomcatJars(tomcat).filter((jar) => JASPER_NEEDS.test(path.basename(jar)))

/** Builds the worker for one JDK and one Tomcat, once, in the user's cache. */
export async function prepareWorker(
  jdk: Jdk,
  tomcat: Tomcat,
  settings: Settings,
  events: Events,
  signal: AbortSignal,
): Promise<Worker> {
  assertRuns(jdk, tomcat)
  await fetchTomcat(tomcat, { settings, events, signal })
  const jasper = jasperJars(tomcat)
  const stamps = jasper.map((jar) => [jar, fs.statSync(jar).size, fs.statSync(jar).mtimeMs])
  const sources = workerSources().map((name) => hashFile(path.join(JVM_SOURCES, name)))
  const folder = path.join(
    cacheFolder(settings),
    'worker',
    `${tomcat.version}-${keyOf(jdk.home, jdk.identity, stamps, sources).slice(0, 16)}`,
  )
  const [jar, archive, ready] = ['worker.jar', 'classes.jsa', 'ready'].map((name) => path.join(folder, name)) as [
    string,
    string,
    string,
  ]
  const classPath = ['-cp', [jar, ...jasper].join(path.delimiter)]
  const isReady = (): boolean => isFile(ready) && isFile(jar) && fs.readFileSync(ready, 'utf8') === hashFile(jar)
  if (!isReady()) {
    await withLock(
      `${folder}.lock`,
      () => events.step('Waiting for another tcd to prepare the compiler'),
      async () => {
        if (isReady()) return
        events.step(`Preparing the compiler for Tomcat ${tomcat.version} and JDK ${jdk.version} (once)`)
        remove(folder)
        await withTemporaryFolder((scratch) => buildJar(jar, scratch, jdk, tomcat), folder)
        if (jdk.major >= FIRST_JDK_THAT_ARCHIVES) await archiveClasses({ jdk, jar, launch: classPath }, archive, events)
        writeFile(ready, hashFile(jar))
      },
    )
  }
  return { jdk, jar, launch: [...(isFile(archive) ? [`-XX:SharedArchiveFile=${archive}`] : []), ...classPath] }
}

/** For a worker that crashed: the next `prepareWorker` builds it again. */
export const discardWorker = ({ jar }: Worker): void => remove(path.join(path.dirname(jar), 'ready'))

async function buildJar(jar: string, scratch: string, jdk: Jdk, tomcat: Tomcat): Promise<void> {
  const { api, java } = LINES[tomcat.line]
  const sources = workerSources()
  for (const name of sources) {
    writeFile(
      path.join(scratch, name),
      fs.readFileSync(path.join(JVM_SOURCES, name), 'utf8').replaceAll('jakarta.', `${api}.`),
    )
  }
  const ecj = findEcj(tomcat)
  const classes = path.join(scratch, 'classes')
  fs.mkdirSync(classes)
  const level = jdk.major > 8 ? ['--release', String(java)] : []
  const classPath = [...jasperJars(tomcat), ecj].join(path.delimiter)
  // Joining strings the newer way costs a cold JVM a tenth of a second.
  const args = [
    '-J-XX:TieredStopAtLevel=1',
    '-nowarn',
    '-XDstringConcat=inline',
    '-proc:none',
    ...level,
    '-cp',
    classPath,
    '-d',
    'classes',
    ...sources,
  ]
  const { ok, output } = await runProgram(jdkProgram(jdk.home, 'javac'), args, {
    cwd: scratch,
    env: jvmEnvironment(process.env),
  })
  if (!ok) {
    const message = `the page compiler cannot be built on Tomcat ${tomcat.version} with JDK ${jdk.version}: ${reasonIn(output)}`
    throw new TcdError(
      'toolchain',
      message,
      `use another release, or --no-precompile; if ${tomcat.home} is damaged, ${tomcat.managed ? 'delete' : 'reinstall'} it`,
    )
  }
  // ECJ goes in without its signature: checking that is slow, and the JVM archives no signed class.
  const compiler = withZip(ecj, (zip) =>
    zip.entries
      .filter(({ name }) => /^org\/.*[^/]$/.test(name))
      .map((entry): Entry => ({ name: entry.name, content: zip.read(entry) })),
  )
  const own = [...contentsBelow(classes)].map(([name, content]): Entry => ({ name, content }))
  const { writeArchive } = await import('../formats/zip-writer.js')
  await writeArchive(jar, [...own, ...compiler], { compress: false })
}

function findEcj(tomcat: Tomcat): string {
  const jasper = realPath(path.join(tomcat.home, 'lib/jasper.jar'))
  // Debian keeps ECJ beside the real jasper.jar, not in lib.
  const ecj = [
    ...tomcatJars(tomcat).filter((jar) => /^(ecj|jasper-jdt)/.test(path.basename(jar))),
    path.join(path.dirname(jasper), 'eclipse-jdt-core.jar'),
  ].find(isFile)
  if (!ecj)
    throw new TcdError(
      'no-tomcat',
      `the Tomcat in ${tomcat.home} has no ECJ jar to compile pages with`,
      'use tomcat.version in place of tomcat.home',
    )
  return ecj
}

/** A JDK that has no archive of its own cannot add to it. The worker then only starts more slowly. */
async function archiveClasses(worker: Worker, archive: string, events: Events): Promise<void> {
  const trainee = { ...worker, launch: [`-XX:ArchiveClassesAtExit=${archive}`, ...worker.launch] }
  const train = (scratch: string): Promise<void> =>
    runWorker(trainee, {
      job: () => trainingJob(scratch),
      afterSources: () => [],
      onRecord() {},
      pages: 0,
      isTraining: true,
    })
  await withTemporaryFolder(train, path.dirname(archive)).catch((error: Error) => {
    if (!/\bCDS\b|shared archive|SharedSpaces|ArchiveClasses/.test(error.message)) throw error
    events.detail(error.message)
    remove(archive)
  })
}

function trainingJob(scratch: string): WorkerRecord[] {
  const folder = path.join(JVM_SOURCES, 'training')
  const names = filesBelow(folder)
  const descriptor =
    '<web-app><jsp-config><jsp-property-group><url-pattern>*.jsp</url-pattern></jsp-property-group></jsp-config></web-app>'
  return [
    ...names.map((name): WorkerRecord => ['resource', `/${name}`, path.join(folder, name)]),
    ...names.filter((name) => /\.jspx?$/.test(name)).map((name): WorkerRecord => ['page', `/${name}`]),
    ...names.filter((name) => name.endsWith('.java')).map((name): WorkerRecord => ['source', path.join(folder, name)]),
    ...['scratch', 'generated', 'output', 'classpath'].map((kind): WorkerRecord => [kind, scratch]),
    ['descriptor', descriptor],
    ['version', '4.0'],
    ['encoding', 'UTF-8'],
    ['javac', '-proc:none'],
    ['javac', '-g'],
  ]
}
