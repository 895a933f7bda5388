import { createHash } from 'node:crypto'
import fs from 'node:fs'

export const hashOf = (content: string | Buffer): string => createHash('sha256').update(content).digest('hex')

export const keyOf = (...parts: unknown[]): string => hashOf(JSON.stringify(parts))

const chunk = Buffer.allocUnsafe(1 << 20)

export function hashFile(file: string, algorithm = 'sha256'): string {
  const hash = createHash(algorithm)
  const descriptor = fs.openSync(file, 'r')
  try {
    for (let size; (size = fs.readSync(descriptor, chunk)) > 0;) hash.update(chunk.subarray(0, size))
  } finally {
    fs.closeSync(descriptor)
  }
  return hash.digest('hex')
}
