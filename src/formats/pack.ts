import zlib from 'node:zlib'
import type { Packed } from './zip.js'

export function pack(content: Buffer, compress: boolean): Packed {
  const squeezed = compress ? zlib.deflateRawSync(content, { level: 1 }) : content
  const deflated = squeezed.length < content.length
  return { bytes: deflated ? squeezed : content, deflated, size: content.length, crc: zlib.crc32(content) }
}
