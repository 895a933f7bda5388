import fs from 'node:fs'
import path from 'node:path'
import type { Run } from '../settings/run.js'
import { hasCode, TcdError } from '../support/errors.js'
import type { Events } from '../support/events.js'
import { filesBelow, isFile, PACKAGE_ROOT, realPath, remove, withTemporaryFolder } from '../support/files.js'
import { discardIfDamaged, fetchTomcat } from '../toolchain/fetch.js'
import { discardJar, jarOf, type JavaProgram } from '../toolchain/java-program.js'
import { assertRuns, classPathArgument, type Jdk, reasonIn, pathArgument } from '../toolchain/jdk.js'
import { LINES } from '../toolchain/lines.js'
import { cacheFolder, type Tomcat, tomcatJars } from '../toolchain/tomcat.js'
import type { CompilerInput } from './job.js'
import { runWorker, type Worker, WorkerCrash, type WorkerRecord } from './worker.js'

const JVM_SOURCES = path.join(PACKAGE_ROOT, 'jvm')
const WORKER_SOURCE = /^(worker\/|pages\/(Facts|Hooks)\.)/
const JASPER_JAR =
  /^(jasper|jasper-el|el-api|jsp-api|servlet-api|tomcat-api|tomcat-util|tomcat-util-scan|tomcat-juli)\.jar$/
const FIRST_JDK_THAT_ARCHIVES = 13

const archiveBeside = (jar: string): string => path.join(path.dirname(jar), 'classes.jsa')

/** Builds the worker for one JDK and one Tomcat, once, in the user's cache. */
async function prepareWorker(jdk: Jdk, tomcat: Tomcat, run: Run): Promise<Worker> {
  assertRuns(jdk, tomcat)
  await fetchTomcat(tomcat, run)
  const { api, java } = LINES[tomcat.line]
  const jars = tomcatJars(tomcat)
  const libraries = jars.filter((jar) => JASPER_JAR.test(path.basename(jar)))
  const workerOf = (jar: string): Worker => {
    const cwd = process.platform === 'win32' ? path.dirname(jar) : process.cwd()
    const archive = isFile(archiveBeside(jar)) ? [`-XX:SharedArchiveFile=${pathArgument(archiveBeside(jar), cwd)}`] : []
    return { jdk, jar, cwd, launch: [...archive, '-cp', classPathArgument([jar, ...libraries], cwd)] }
  }
  const program: JavaProgram = {
    title: `the compiler for Tomcat ${tomcat.version}`,
    location: path.join(cacheFolder(run.settings), 'worker', tomcat.version),
    sources: filesBelow(JVM_SOURCES)
      .filter((name) => WORKER_SOURCE.test(name))
      .map((name) => [name, fs.readFileSync(path.join(JVM_SOURCES, name), 'utf8').replaceAll('jakarta.', `${api}.`)]),
    libraries,
    embedded: findEcj(tomcat, jars),
    javaLevel: java,
    failure: (reason) =>
      new TcdError(
        'toolchain',
        `the page compiler cannot be built on Tomcat ${tomcat.version} with JDK ${jdk.version}: ${reason}`,
        `use another version, or --no-precompile; if ${tomcat.home} is damaged, ${tomcat.managed ? 'delete' : 'reinstall'} it`,
      ),
    afterBuild: (jar) => archiveClasses(workerOf(jar), run.events),
  }
  return workerOf(await jarOf(program, jdk, run))
}

function findEcj(tomcat: Tomcat, jars: string[]): string {
  const jasper = realPath(path.join(tomcat.home, 'lib/jasper.jar'))
  // Debian keeps ECJ beside the real jasper.jar, not in lib.
  const ecj = [
    ...jars.filter((jar) => /^(ecj|jasper-jdt)/.test(path.basename(jar))),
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

/** A JDK without a class data archive of its own cannot make one for the worker, which then only starts more slowly. */
async function archiveClasses(worker: Worker, events: Events): Promise<void> {
  if (worker.jdk.major < FIRST_JDK_THAT_ARCHIVES) return
  const archive = archiveBeside(worker.jar)
  const trainee = {
    ...worker,
    launch: [`-XX:ArchiveClassesAtExit=${pathArgument(archive, worker.cwd)}`, ...worker.launch],
  }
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

const DISK_FULL = /No space left|not enough space|File too large|quota/

/** Runs `work` on the worker. A crash may come from a damaged cache, so that is renewed and `work` runs once more. */
export async function withWorker(
  { jdk, tomcat }: CompilerInput,
  run: Run,
  work: (worker: Worker) => Promise<void>,
): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    let worker: Worker | undefined
    try {
      worker = await prepareWorker(jdk, tomcat, run)
      return await work(worker)
    } catch (error) {
      const mayBeDamage = error instanceof WorkerCrash || hasCode(error, 'toolchain')
      if (!mayBeDamage) throw error
      run.events.detail(error.message)
      if (attempt > 1 || DISK_FULL.test(error.message)) throw error instanceof WorkerCrash ? crashError(error) : error
      if (worker) discardJar(worker.jar)
      discardIfDamaged(tomcat)
    }
  }
}

function crashError({ message }: WorkerCrash): TcdError {
  const reason = reasonIn(message)
  const failure = (hint: string): TcdError => new TcdError('compiler-failed', `the compiler stopped: ${reason}`, hint)
  if (DISK_FULL.test(message)) return failure('free some disk space and run the command again')
  if (/memory/i.test(message)) return failure('give the machine more memory')
  return failure('--verbose shows its output; "tcd doctor" checks the JDK and Tomcat')
}
