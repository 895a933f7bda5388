import fs from 'node:fs'
import { errorCode } from '../../support/errors.js'
import { relativePath } from '../../support/files.js'
import type { Element } from '../../formats/xml.js'
import { readXml } from '../../webapp/descriptor.js'

/** Reads a build file or a file of an IDE. One that is not there has neither a root element nor a fault. */
export function readMetadata(file: string, basedir: string, rootName?: string): { root?: Element; fault?: string } {
  const name = relativePath(basedir, file)
  const unreadable = (reason: string): { fault: string } => ({ fault: `${name} cannot be read: ${reason}` })
  let bytes: Buffer
  try {
    bytes = fs.readFileSync(file)
  } catch (error) {
    const code = errorCode(error)
    if (code === 'ENOENT' || code === 'ENOTDIR') return {}
    return unreadable(code === 'EISDIR' ? 'it is a folder' : `the system refuses to open it (${code})`)
  }
  if (bytes.toString().trim() === '') return unreadable('it is empty')
  const document = readXml(name, bytes)
  if (!('root' in document)) return unreadable(document.message + (document.line ? ` (line ${document.line})` : ''))
  const { root } = document
  return !rootName || root.name === rootName ? { root } : unreadable(`it starts with <${root.name}>, not <${rootName}>`)
}
