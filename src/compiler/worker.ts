import { once } from 'node:events'
import os from 'node:os'
import readline from 'node:readline'
import { type Jdk, jdkProgram, jvmEnvironment } from '../toolchain/jdk.js'
import { start } from '../toolchain/programs.js'

/** jvm/worker/Message.java reads and writes these records. */
export type WorkerRecord = [kind: string, ...fields: string[]]

export interface Worker {
  jdk: Jdk
  /** These are the JVM's arguments before the main class. */
  launch: string[]
  /** The paths in `launch` may be relative to this folder. */
  cwd: string
  /** The jar holds the worker and ECJ. */
  jar: string
}

interface WorkerOptions {
  /** The first part is a function, so that it is put together while the JVM starts. */
  job: () => WorkerRecord[]
  /** The second part is sent once javac is done. */
  afterSources: () => WorkerRecord[]
  onRecord: (record: WorkerRecord) => void
  /** The number of pages in the first part decides how the JVM is tuned. */
  pages: number
  /** Lets the JVM end by itself, to archive its classes. */
  isTraining?: boolean
  signal?: AbortSignal
}

export class WorkerCrash extends Error {}

// A build is too short for the optimising JIT compiler to pay off, so only the quick one runs, with less to do.
const QUICK_JIT = [
  '-XX:TieredStopAtLevel=1',
  '-XX:C1MaxInlineSize=20',
  '-XX:C1MaxInlineLevel=3',
  '-XX:-RangeCheckElimination',
  '-XX:-UseLoopInvariantCodeMotion',
]
// With many pages the JIT compiler starts early, and gets enough threads to keep up.
const EAGER_JIT = [
  '-XX:CompileThresholdScaling=0.2',
  '-XX:Tier3LoadFeedback=1000',
  '-XX:CICompilerCount=4',
  '-XX:-UseDynamicNumberOfCompilerThreads',
]
// With few pages it starts late, since most of the code would not run again.
const LAZY_JIT = ['-XX:CompileThresholdScaling=2.5']
const MANY_PAGES = 16

function memoryOptions(env: NodeJS.ProcessEnv): string[] {
  // The user's own options come first, since a JVM does not start with two collectors or with conflicting sizes.
  if (/-Xm[xsn]|\+Use\w+GC|RAM|HeapSize|@/.test(`${env.JAVA_TOOL_OPTIONS} ${env.JDK_JAVA_OPTIONS}`)) return []
  const cores = os.availableParallelism()
  const memory = Math.min(os.totalmem(), process.constrainedMemory() || Infinity) / 2 ** 20
  // The young generation holds one batch of pages for each thread, and no more.
  const young = Math.floor(Math.min(32 * Math.max(cores, 2), memory / 8, 512))
  return [
    cores > 4 ? '-XX:+UseParallelGC' : '-XX:+UseSerialGC',
    `-Xmn${young}m`,
    `-Xms${young + 32}m`,
    '-XX:MaxRAMPercentage=70.0',
    '-XX:+UseTransparentHugePages',
  ]
}

const ALWAYS = ['-XX:+IgnoreUnrecognizedVMOptions', '-XX:-UsePerfData', '-Xshare:auto']

// jvm/worker/Dependencies.java needs this package to ask which classes have run.
const opened = ({ major }: Jdk): string[] => (major < 22 ? [] : ['--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED'])

// Jasper's messages are parsed, and its output must not depend on the machine.
const NEUTRAL = ['-Duser.language=en', '-Duser.country=US', '-Dfile.encoding=UTF-8', '-Djava.awt.headless=true']

const escape = (field: string): string => field.replace(/[%\t\n\r]/g, encodeURIComponent)

const encode = (part: WorkerRecord[]): string =>
  `${part.map((record) => `${record.map(escape).join('\t')}\n`).join('')}\n`

/** Runs one job in one JVM. The job goes through stdin, which no command-line limit or code page touches. */
export async function runWorker({ jdk, launch, cwd }: Worker, options: WorkerOptions): Promise<void> {
  const { job, afterSources, onRecord, signal } = options
  const jit = [...QUICK_JIT, ...(options.pages > MANY_PAGES ? EAGER_JIT : LAZY_JIT)]
  const env = jvmEnvironment()
  const args = [...ALWAYS, ...jit, ...memoryOptions(env), ...NEUTRAL, ...opened(jdk), ...launch, 'tcd.worker.Main']
  const child = start(jdkProgram(jdk.home, 'java'), args, { cwd, env })
  const kill = (): void => void child.kill('SIGKILL')
  const closed = once(child, 'close')
  signal?.addEventListener('abort', kill)
  let [log, done] = ['', false]
  const keep = (text: string): void => void (log = (log + text).slice(-20_000))
  child.stderr.on('data', (piece: Buffer) => keep(piece.toString()))
  try {
    child.stdin.write(encode(job()))
    for await (const line of readline.createInterface({ input: child.stdout })) {
      if (line === '@tcd\tdone') {
        done = true
        // On its own, a JVM waits 300 ms for the thread that reads its input.
        if (!options.isTraining) kill()
      } else if (line === '@tcd\tsources') child.stdin.write(encode(afterSources()))
      else if (line.startsWith('@tcd\t'))
        onRecord(
          line
            .split('\t')
            .slice(1)
            .map((field) => (field.includes('%') ? decodeURIComponent(field) : field)) as WorkerRecord,
        )
      else if (line) keep(`${line}\n`)
    }
  } catch (error) {
    kill()
    throw error
  } finally {
    await closed
    signal?.removeEventListener('abort', kill)
  }
  signal?.throwIfAborted()
  if (!done) throw new WorkerCrash(log.trim() || 'it was killed, perhaps for want of memory')
}
