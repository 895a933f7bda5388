import fs from 'node:fs'
import v8 from 'node:v8'
import { attempt } from '../support/errors.js'
import { replaceAtomically } from '../support/files.js'
import { hashOf } from '../support/hash.js'

const CHECKSUM_LENGTH = 64

const checksumOf = (body: Buffer, identity: string): string => hashOf(identity + hashOf(body))

/** A cache file that is missing, damaged or from another tcd reads as absent. */
export function load<T>(file: string, identity = ''): T | undefined {
  const bytes = attempt(() => fs.readFileSync(file)) ?? Buffer.alloc(0)
  const body = bytes.subarray(CHECKSUM_LENGTH)
  const isIntact = bytes.toString('latin1', 0, CHECKSUM_LENGTH) === checksumOf(body, identity)
  return isIntact ? attempt(() => v8.deserialize(body) as T) : undefined
}

export function save(file: string, value: unknown, identity = ''): void {
  const body = v8.serialize(value)
  replaceAtomically(file, (draft) => {
    fs.writeFileSync(draft, checksumOf(body, identity))
    fs.appendFileSync(draft, body)
  })
}
