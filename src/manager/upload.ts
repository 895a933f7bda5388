import fs from 'node:fs'

export interface Range {
  start: number
  length: number
}

/** The body of a request: ranges of a file, and then bytes from memory. */
export interface Upload {
  file?: string
  ranges: Range[]
  tail?: Buffer
  onProgress?(sent: number, total: number): void
}

const PIECE_BYTES = 256 << 10

export const wholeFile = (file: string): Range[] => [{ start: 0, length: fs.statSync(file).size }]

export const sizeOf = ({ ranges, tail }: Upload): number =>
  ranges.reduce((total, { length }) => total + length, tail?.length ?? 0)

export async function* piecesOf(upload: Upload): AsyncGenerator<Buffer> {
  const total = sizeOf(upload)
  let sent = 0
  const counted = (piece: Buffer): Buffer => {
    upload.onProgress?.((sent += piece.length), total)
    return piece
  }
  const file = upload.file === undefined ? undefined : await fs.promises.open(upload.file)
  try {
    for (const { start, length } of upload.ranges) {
      for (let done = 0; done < length; done += PIECE_BYTES) {
        const piece = Buffer.allocUnsafe(Math.min(PIECE_BYTES, length - done))
        const read = await file?.read(piece, 0, piece.length, start + done)
        if (read?.bytesRead !== piece.length) throw new Error(`${upload.file} was cut short during the upload`)
        yield counted(piece)
      }
    }
  } finally {
    await file?.close()
  }
  if (upload.tail) yield counted(upload.tail)
}
