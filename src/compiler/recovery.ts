import type { Run } from '../settings/run.js'
import { hasCode, TcdError } from '../support/errors.js'
import { discardIfDamaged } from '../toolchain/fetch.js'
import { discardJar } from '../toolchain/java-program.js'
import { reasonIn } from '../toolchain/jdk.js'
import type { CompilerInput } from './job.js'
import { prepareWorker } from './prepare.js'
import { type Worker, WorkerCrash } from './worker.js'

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
