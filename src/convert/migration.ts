import fs from 'node:fs'
import path from 'node:path'
import type { Run } from '../settings/run.js'
import { TcdError } from '../support/errors.js'
import { withTemporaryFolder } from '../support/files.js'
import { utf16Of } from '../support/text.js'
import { classPathArgument, findJdk, reasonIn, runJdkProgram } from '../toolchain/jdk.js'
import { hideMessages, hideTemplateText, showProse } from './prose.js'
import type { Kind } from './selection.js'

/** The names that convert=jakarta changes: those of the migration tool's profile for Tomcat, with dots or slashes. */
const CONVERTED =
  /javax[./](?:annotation[./](?:Generated|ManagedBean|PostConstruct|PreDestroy|Priority|Resource|security[./]|sql[./])|ejb|el|mail|persistence|security[./]auth[./]message|servlet|transaction(?![./]xa)|websocket)/

/** A piece is a file's content or name. `migrate` replaces its bytes with the converted ones. */
export interface Piece {
  kind: Kind
  bytes: Buffer
}

const SMALL_JOB = 64 << 10

/** A file that the tool would not change is left out, so that it starts no JVM. */
export const mayChange = (piece: Piece): boolean => {
  const shown = forTool(piece)
  return shown.includes('javax') && CONVERTED.test(shown.toString('latin1'))
}

/** Converts all the pieces in one JVM. */
export async function migrate(pieces: Piece[], run: Run): Promise<void> {
  const request = Buffer.concat(
    pieces.flatMap((piece) => {
      const [header, bytes] = [Buffer.alloc(5), forTool(piece)]
      header.write(HIDE_PROSE[piece.kind] ? 'text' : piece.kind, 0, 1)
      header.writeUInt32BE(bytes.length, 1)
      return [header, bytes]
    }),
  )
  const reply = await ask(request, run)
  let end = 0
  for (const piece of pieces) {
    const start = end + 4
    end = start + reply.readUInt32BE(end)
    piece.bytes = fromTool(piece, reply.subarray(start, end))
  }
}

async function ask(request: Buffer, run: Run): Promise<Buffer> {
  const { settings, events, signal } = run
  const jdk = await findJdk(settings)
  const { prepareTool } = await import('./tool.js')
  const classPath = await prepareTool(jdk, run)
  return withTemporaryFolder(async (cwd) => {
    fs.writeFileSync(path.join(cwd, 'request'), request)
    const jit = request.length < SMALL_JOB ? ['-Xint'] : ['-XX:TieredStopAtLevel=1']
    const args = [...jit, '-XX:-UsePerfData', '-cp', classPathArgument(classPath, cwd), 'tcd.convert.Main']
    const { ok, stdout, stderr } = await runJdkProgram(jdk, 'java', args, cwd, signal)
    if (ok) return fs.readFileSync(path.join(cwd, 'reply'))
    signal.throwIfAborted()
    events.detail(stdout + stderr)
    const message = `the converter stopped: ${reasonIn(stdout + stderr) || 'it was killed, perhaps for want of memory'}`
    throw new TcdError('converter-failed', message, '--verbose shows its output; "tcd doctor" checks the JDK')
  })
}

const HIDE_PROSE: Partial<Record<Kind, (text: string) => string>> = { properties: hideMessages, page: hideTemplateText }

/** The tool reads a character from each byte, so it would pass over a text in UTF-16. */
const wideEncodingOf = ({ kind, bytes }: Piece): string | undefined =>
  (kind === 'text' || kind === 'page') && bytes.length % 2 === 0 ? utf16Of(bytes) : undefined

function forTool(piece: Piece): Buffer {
  const encoding = wideEncodingOf(piece)
  const bytes = encoding ? Buffer.from(new TextDecoder(encoding, { ignoreBOM: true }).decode(piece.bytes)) : piece.bytes
  const hide = HIDE_PROSE[piece.kind]
  return hide && bytes.includes('javax') ? Buffer.from(hide(bytes.toString('latin1')), 'latin1') : bytes
}

function fromTool(piece: Piece, reply: Buffer): Buffer {
  const bytes = HIDE_PROSE[piece.kind] ? Buffer.from(showProse(reply.toString('latin1')), 'latin1') : reply
  const encoding = wideEncodingOf(piece)
  if (!encoding) return bytes
  const wide = Buffer.from(bytes.toString(), 'utf16le')
  return encoding === 'utf-16be' ? wide.swap16() : wide
}
