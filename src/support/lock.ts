import { randomUUID } from 'node:crypto'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { errorCode } from './errors.js'
import type { Events } from './events.js'
import { pathsIn, remove, statOf, writeFile } from './files.js'
import { hashOf } from './hash.js'

const HEARTBEAT_MS = 2_000
const SILENCE_MS = { thisMachine: 120_000, otherMachine: 20_000 }

const machine = hashOf(os.hostname()).slice(0, 12)

/**
 * Runs `work` alone among the processes that lock `folder`. Each contender adds a ticket and then looks for others,
 * so the ticket of a killed process is passed over at once, with no race over who may break a stale lock.
 */
export async function withLock<T>(
  folder: string,
  holder: string,
  { events, signal }: { events?: Events; signal?: AbortSignal },
  work: () => T | Promise<T>,
): Promise<T> {
  const ticket = path.join(folder, `${machine}.${process.pid}.${randomUUID()}`)
  for (let attempt = 0; ; attempt++) {
    writeFile(ticket, '')
    const others = pathsIn(folder).filter((other) => other !== ticket)
    if (!others.some(isHeld)) {
      others.forEach(remove)
      break
    }
    remove(ticket)
    if (attempt === 3) events?.step(`Waiting for ${holder}`)
    await sleep(30 + Math.random() * 120, undefined, { signal })
  }
  const heartbeat = setInterval(() => fs.utimes(ticket, new Date(), new Date(), () => {}), HEARTBEAT_MS)
  try {
    return await work()
  } finally {
    clearInterval(heartbeat)
    remove(ticket)
  }
}

function isHeld(ticket: string): boolean {
  const [owner, pid] = path.basename(ticket).split('.')
  const silence = Math.abs(Date.now() - (statOf(ticket)?.mtimeMs ?? 0))
  if (owner !== machine) return silence < SILENCE_MS.otherMachine
  return silence < SILENCE_MS.thisMachine && isRunning(Number(pid))
}

function isRunning(pid: number): boolean {
  try {
    // A process that was killed still answers until its parent collects it.
    const isZombie = (): boolean =>
      process.platform === 'linux' && /\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'))
    return process.kill(pid, 0) && !isZombie()
  } catch (error) {
    return errorCode(error) === 'EPERM'
  }
}
