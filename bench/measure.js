import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'

const SAMPLE_MS = 50
/** After a start, the server's JVM goes on compiling for a while, on the cores that the next run needs. */
export const SETTLE_MS = 2_000

function read(file) {
  try {
    return fs.readFileSync(file, 'utf8')
  } catch {
    return ''
  }
}

const familyOf = (pid) => [
  pid,
  ...read(`/proc/${pid}/task/${pid}/children`).split(' ').filter(Boolean).flatMap(familyOf),
]

/**
 * Runs a program to its end. `megabytes` adds up the peak resident memory of it and of each process below it, though
 * their peaks need not coincide; `ownMegabytes` is its own. Both need Linux.
 */
export async function measure([program, ...args], options) {
  // No run is to pay for writing out the files of the one before.
  spawnSync('sync')
  const started = performance.now()
  const child = spawn(program, args, options)
  const peaks = new Map()
  const sampler = setInterval(() => {
    for (const pid of familyOf(child.pid))
      peaks.set(
        String(pid),
        Number(/VmHWM:\s+(\d+)/.exec(read(`/proc/${pid}/status`))?.[1]) / 1024 || peaks.get(String(pid)) || 0,
      )
  }, SAMPLE_MS)
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (piece) => (output += piece))
  const [code] = await once(child, 'close').finally(() => clearInterval(sampler))
  if (code !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${output.slice(-2000)}`)
  return {
    seconds: (performance.now() - started) / 1000,
    megabytes: [...peaks.values()].reduce((a, b) => a + b, 0),
    ownMegabytes: peaks.get(String(child.pid)),
    output,
  }
}

export function expecting(text, run) {
  if (!run.output.includes(text)) throw new Error(`expected "${text}" in:\n${run.output}`)
  return run
}

export async function timed(work) {
  const started = performance.now()
  await work()
  return { seconds: (performance.now() - started) / 1000 }
}

/** Runs by name, and their medians as rows of a table. */
export class Runs {
  #runs = {}

  add(name, run) {
    ;(this.#runs[name] ??= []).push(run)
  }

  has(name) {
    return name in this.#runs
  }

  median(name, field = 'seconds') {
    const values = this.#runs[name].map((run) => run[field]).sort((a, b) => a - b)
    return values[Math.floor(values.length / 2)]
  }

  faster(work, own, peer) {
    const [ours, theirs] = [this.median(own), this.median(peer)]
    return [work, `${ours.toFixed(2)} s`, `${theirs.toFixed(2)} s`, `${(theirs / ours).toFixed(1)}x as fast`]
  }

  share(work, own, peer, field = 'seconds') {
    const [ours, theirs] = [this.median(own, field), this.median(peer, field)]
    const shown = (value) => (field === 'seconds' ? `${value.toFixed(3)} s` : `${value.toFixed()} MB`)
    return [work, shown(ours), shown(theirs), `${(ours / theirs).toFixed(2)} of it`]
  }
}
