import { once } from 'node:events'
import os from 'node:os'
import readline from 'node:readline'
import { type Jdk, jdkProgram, jvmEnvironment } from '../toolchain/jdk.js'
import { start } from '../toolchain/programs.js'

/** A kind and its fields; jvm/worker/Message.java is the other end. */
export type WorkerRecord = [kind: string, ...fields: string[]]

export interface Worker {
  jdk: Jdk
  /** The JVM's arguments, up to the main class. */
  launch: string[]
  /** Holds the worker and ECJ. */
  jar: string
}

export interface WorkerJob {
  /** The job's first part. It is put together while the JVM starts. */
  job: () => WorkerRecord[]
  /** Its second part, once javac is done. */
  afterSources: () => WorkerRecord[]
  onRecord: (record: WorkerRecord) => void
  /** How many the first part has. */
  pages: number
  /** Lets the JVM end by itself, to archive its classes. */
  isTraining?: boolean
  signal?: AbortSignal
}

export class WorkerCrash extends Error {}

// A build is too short for the optimising compiler to pay, so there is only the quick one, and it does little.
const QUICK_JIT = [
  '-XX:TieredStopAtLevel=1',
  '-XX:C1MaxInlineSize=20',
  '-XX:C1MaxInlineLevel=3',
  '-XX:-RangeCheckElimination',
  '-XX:-UseLoopInvariantCodeMotion',
]
// With many pages it starts early, and gets enough threads not to fall behind those that wait for its code.
const EAGER_JIT = [
  '-XX:CompileThresholdScaling=0.2',
  '-XX:Tier3LoadFeedback=1000',
  '-XX:CICompilerCount=4',
  '-XX:-UseDynamicNumberOfCompilerThreads',
]
// With few, most of what it would compile has already run for the last time.
const LAZY_JIT = ['-XX:CompileThresholdScaling=2.5']
const MANY_PAGES = 16

function memoryOptions(env: NodeJS.ProcessEnv): string[] {
  // With a second collector, or a heap smaller than its start, a JVM does not start at all.
  if (/-Xm[xsn]|\+Use\w+GC|RAM|HeapSize|@/.test(`${env.JAVA_TOOL_OPTIONS} ${env.JDK_JAVA_OPTIONS}`)) return []
  const cores = os.availableParallelism()
  const memory = Math.min(os.totalmem(), process.constrainedMemory() || Infinity) / 2 ** 20
  // Room for each thread's batch of pages to die young, and no more.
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

// jvm/worker/Dependencies.java asks which classes have run.
const opened = ({ major }: Jdk): string[] => (major < 22 ? [] : ['--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED'])

// Jasper's messages are parsed, and its output must not depend on the machine.
const NEUTRAL = ['-Duser.language=en', '-Duser.country=US', '-Dfile.encoding=UTF-8', '-Djava.awt.headless=true']

const escape = (field: string): string => field.replace(/[%\t\n\r]/g, encodeURIComponent)

const encode = (part: WorkerRecord[]): string =>
  `${part.map((record) => `${record.map(escape).join('\t')}\n`).join('')}\n`

/** Runs one job in one JVM. The job goes through stdin, which no command-line limit or code page touches. */
export async function runWorker({ jdk, launch }: Worker, session: WorkerJob): Promise<void> {
  const { job, afterSources, onRecord, signal } = session
  const jit = [...QUICK_JIT, ...(session.pages > MANY_PAGES ? EAGER_JIT : LAZY_JIT)]
  const env = jvmEnvironment()
  const args = [...ALWAYS, ...jit, ...memoryOptions(env), ...NEUTRAL, ...opened(jdk), ...launch, 'tcd.worker.Main']
  const child = start(jdkProgram(jdk.home, 'java'), args, { env })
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
        if (!session.isTraining) kill()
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
