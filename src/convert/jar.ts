import { isSignature, MANIFEST } from '../formats/jar.js'
import { inflateInBatches } from '../formats/zip-batches.js'
import type { Entry, PackedEntry } from '../formats/zip-writer.js'
import { unlessDamaged, withZip, type Zip, type ZipEntry } from '../formats/zip.js'
import { mayChange, type Piece } from './migration.js'
import { asTranslated, type Kind, kindOnClassPath } from './selection.js'

/** The tool also changes some names, such as that of a services file or of a class of the JSTL API. */
export function pieceOfName(name: string): Piece | undefined {
  const piece: Piece = { kind: 'text', bytes: Buffer.from(name) }
  return mayChange(piece) ? piece : undefined
}

/** Collects the parts of a jar that the tool must convert, and then writes the converted jar. */
export class JarConversion {
  readonly #contents = new Map<number, { piece: Piece; before: Buffer }>()
  readonly #names = new Map<number, Piece>()
  #unsignedManifest?: Piece

  /** `translated` are the entries that are pages, or parts of pages, whatever their names. */
  constructor(
    private readonly file: string,
    translated: string[],
  ) {
    const kindOf = ({ name }: ZipEntry): Kind | undefined =>
      translated.includes(name) ? asTranslated(kindOnClassPath(name)) : kindOnClassPath(name)
    withZip(file, (jar) => {
      for (const { entries, content } of inflateInBatches(jar, jar.entries.filter(kindOf))) {
        let end = 0
        for (const entry of entries) {
          const piece = { kind: kindOf(entry) as Kind, bytes: content.subarray(end, (end += entry.size)) }
          if (!mayChange(piece)) continue
          const before = Buffer.from(piece.bytes)
          this.#contents.set(entry.index, { piece: { ...piece, bytes: before }, before })
        }
      }
      for (const { name, index } of jar.entries.filter((entry) => !entry.name.startsWith('META-INF/resources/'))) {
        const piece = name.startsWith('META-INF/maven/') ? undefined : pieceOfName(name)
        if (piece) this.#names.set(index, piece)
      }
      const manifest =
        this.pieces().length > 0 && jar.names.some(isSignature) && unlessDamaged(() => jar.readNamed(MANIFEST))
      if (manifest) this.#unsignedManifest = { kind: 'manifest', bytes: manifest }
    })
  }

  pieces(): Piece[] {
    const contents = [...this.#contents.values()].map(({ piece }) => piece)
    return [...contents, ...this.#names.values(), this.#unsignedManifest ?? []].flat()
  }

  /** Call this after `migrate` has converted the pieces. */
  hasChanged(): boolean {
    return this.#names.size > 0 || [...this.#contents.values()].some(({ piece, before }) => !piece.bytes.equals(before))
  }

  async write(output: string): Promise<void> {
    const { writeArchive } = await import('../formats/zip-writer.js')
    const entries = withZip(this.file, (jar) => jar.entries.flatMap((entry) => this.#converted(entry, jar)))
    await writeArchive(output, entries)
  }

  #converted(entry: ZipEntry, jar: Zip): (Entry | PackedEntry)[] {
    const renamed = this.#names.get(entry.index)?.bytes.toString()
    const name = renamed ?? entry.name
    // A jar for both APIs has the jakarta file already.
    if (isSignature(name) || (renamed && jar.names.includes(renamed))) return []
    const time = jar.timeOf(entry)
    if (name.endsWith('/')) return [{ name, time, folder: true }]
    const content = (name === MANIFEST ? this.#unsignedManifest : this.#contents.get(entry.index)?.piece)?.bytes
    return [content ? { name, time, content } : { name, time, packed: jar.readPacked(entry) }]
  }
}
