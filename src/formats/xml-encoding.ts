import iconv from 'iconv-lite'
import { attempt } from '../support/errors.js'
import { lineAt, utf16Of } from '../support/text.js'

export class EncodingError extends Error {
  constructor(
    message: string,
    readonly line = 1,
  ) {
    super(message)
  }
}

const JAVA_NAMES: [RegExp, string][] = [
  [/^(iso)?8859_(\d+)$/i, 'iso-8859-$2'],
  [/^(x-)?(ms|ibm-?|cp)0*(\d+)$/i, 'cp$3'],
  [/^(x-)?mac(\w+)$/i, 'mac$2'],
  [/^euc_?cn$/i, 'gb2312'],
]

// Both are matched against the first four bytes, in hex.
const BYTE_ORDER_MARK = /^(0000feff|fffe0000|feff|fffe|efbbbf)/
const UTF_32: [RegExp, string][] = [
  [/^(0000feff|0000003c)/, 'utf-32be'],
  [/^(fffe0000|3c000000)/, 'utf-32le'],
]

// Code page 37, from byte 0x40 on. Its controls are tab, carriage return and two kinds of line feed.
const EBCDIC =
  '\0\0\0\0\0\t\0\0\0\0\0\0\0\r\0\0\0\0\0\0\0\n\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\n'.padEnd(64, '\0') +
  ' \xa0âäàáãåçñ¢.<(+|&éêëèíîïìß!$*);¬-/ÂÄÀÁÃÅÇÑ¦,%_>?øÉÊËÈÍÎÏÌ`:#@\'="Øabcdefghi«»ðýþ±°jklmnopqrªºæ¸Æ¤' +
  'µ~stuvwxyz¡¿ÐÝÞ®^£¥·©§¶¼½¾[]¯¨´×{ABCDEFGHI\xadôöòóõ}JKLMNOPQR¹ûüùúÿ\\÷STUVWXYZ²ÔÖÒÓÕ0123456789³ÛÜÙÚ'

const commonName = (name: string): string =>
  JAVA_NAMES.reduce((known, [java, common]) => known.replace(java, common), name)

export const isKnownEncoding = (name: string): boolean =>
  iconv.encodingExists(commonName(name)) || /^(x-|iso-?2022|ibm|cp\d)/i.test(name)

/** Decodes XML as Java's parser does: by the byte-order mark or first bytes, else by the declaration, else as UTF-8. */
export function decodeXml(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 4)
  if (start === '4c6fa794') return Array.from(bytes, (byte) => EBCDIC[byte]).join('')
  const wide = UTF_32.find(([pattern]) => pattern.test(start))?.[1] ?? utf16Of(bytes)
  const markLength = (BYTE_ORDER_MARK.exec(start)?.[0].length ?? 0) / 2
  const body = bytes.subarray(markLength)
  const head = wide ? iconv.decode(body.subarray(0, 800), wide) : body.toString('latin1', 0, 200)
  const declared = /^<\?xml[^>]*?encoding\s*=\s*["']([^"']+)/.exec(head)?.[1]
  if (declared && Boolean(wide) !== /^(utf-?(16|32)|unicode|iso-10646)/i.test(declared)) {
    throw new EncodingError(
      `the file is ${wide ? '' : 'not '}saved as ${wide?.toUpperCase() ?? declared}, but declares ${declared}`,
    )
  }
  const name = wide ?? commonName(declared ?? 'utf-8')
  if (!iconv.encodingExists(name)) return decodeRare(body, name)
  const text = iconv.decode(body, name, { stripBOM: false })
  if (/^(utf-?8|us-ascii)$/i.test(name) && !iconv.encode(text, name).equals(body)) {
    throw new EncodingError(
      `the file has bytes that are not ${name.toUpperCase()}`,
      lineAt(text, text.indexOf('\ufffd')),
    )
  }
  return text
}

/** Decodes what only TextDecoder reads, such as ISO-2022-JP. */
function decodeRare(body: Buffer, name: string): string {
  const text = attempt(() => new TextDecoder(name).decode(body))
  if (text === undefined) throw new EncodingError(`the encoding "${name}" is unknown`)
  return text
}
