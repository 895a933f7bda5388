import { javaLevelOf } from '../formats/class-file.js'
import { pack, type Packed } from '../formats/zip.js'
import { tagFilesIn } from '../webapp/java-class.js'
import type { WorkerRecord } from './worker.js'

export interface Problem {
  /** `file` is a path in the application, and `line` is -1 if it is unknown. */
  file: string
  line: number
  message: string
  cause: string
  /** This is set to the including page when `file` compiles elsewhere, so that the fault is the page's. */
  includer?: string
}

/** A unit is the result of compiling one page or tag file. */
export interface Unit {
  source: string
  className: string
  /** A server uses the classes only if it finds the same facts. jvm/pages/Facts.java defines them. */
  facts: Map<string, string>
  /** This has the hash of each file that Jasper asked for, which is empty if the file was absent. */
  reads: Map<string, string>
  /** Its dependencies on the class path stand one on each line. */
  dependencies: string
  /** It uses the tag files that have these class names. */
  tags: string[]
  classes: Map<string, Packed>
  /** The classes need this Java level. */
  java: number
  problems: Problem[]
  /** This is true when the page works only if the server compiles it. */
  isForServer?: boolean
}

/** A page's key is its path, and a tag file's is its class name. */
export type Units = Map<string, Unit>

/** Gives the named units with the tag files that they use at any depth. */
export function withTags(names: Iterable<string>, units: Units): Units {
  const found: Units = new Map()
  const add = (name: string): void => {
    const unit = units.get(name)
    if (!unit || found.has(name)) return
    found.set(name, unit)
    unit.tags.forEach(add)
  }
  for (const name of names) add(name)
  return found
}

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
