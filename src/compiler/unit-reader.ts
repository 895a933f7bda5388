import { pack } from '../formats/zip.js'
import { javaLevelOf } from '../formats/class-file.js'
import { tagFilesIn } from '../webapp/java-class.js'
import type { Unit } from './units.js'
import type { WorkerRecord } from './worker.js'

const newUnit = (): Unit => ({
  source: '',
  className: '',
  facts: new Map(),
  reads: new Map(),
  dependencies: '',
  tags: [],
  classes: new Map(),
  java: 0,
  problems: [],
})

/** Gathers what jvm/worker/Unit.java reports. Gives a unit and its name with the record that ends it. */
export function unitReader(hashOfPath: (path: string) => string): (record: WorkerRecord) => [string, Unit] | undefined {
  let unit = newUnit()
  return ([kind, name = '', value = '', message = '', cause = '']) => {
    if (kind === 'problem') unit.problems.push({ file: name, line: Number(value), message, cause })
    else if (kind === 'for-server') unit.isForServer = true
    else if (kind === 'unit-dependencies') unit.dependencies = name
    else if (kind === 'fact') {
      unit.facts.set(name, value)
      if (name.startsWith('file ')) unit.reads.set(name.slice(5), hashOfPath(name.slice(5)))
    } else if (kind === 'class') addFile(unit, name, Buffer.from(value, 'base64'))
    else {
      const done = { ...unit, source: name, className: value }
      unit = newUnit()
      return [kind === 'tag' ? value : name, done]
    }
    return undefined
  }
}

function addFile(unit: Unit, name: string, content: Buffer): void {
  const packed = pack(content, true)
  // zlib's result is a view of a far larger buffer.
  unit.classes.set(name, { ...packed, bytes: Buffer.from(packed.bytes) })
  if (!name.endsWith('.class')) return
  unit.java = Math.max(unit.java, javaLevelOf(content))
  unit.tags.push(...tagFilesIn(content))
}
