import { unlessDamaged, withZip, Zip, type ZipEntry } from '../../formats/zip.js'
import { isFile } from '../../support/files.js'

const LARGEST_COMPARED = 256 << 20
const MAVEN_PROPERTIES = /^META-INF\/maven\/.*\/pom\.properties$/

/** Tells whether two WARs hold the same files, whatever their times and order, also inside their jars. */
export const haveSameContent = (one: string, other: string): boolean =>
  [one, other].every(isFile) && unlessDamaged(() => withZip(one, (a) => withZip(other, (b) => areSame(a, b)))) === true

function areSame(a: Zip, b: Zip): boolean {
  const byName = (zip: Zip): Map<string, ZipEntry> => new Map(zip.entries.map((entry) => [entry.name, entry]))
  const [inA, inB] = [byName(a), byName(b)]
  const isSame = ([name, entry]: [string, ZipEntry]): boolean => {
    const twin = inB.get(name)
    if (!twin || Math.max(entry.size, twin.size) > LARGEST_COMPARED) return false
    if (entry.crc === twin.crc && a.readPacked(entry).bytes.equals(b.readPacked(twin).bytes)) return true
    const [one, other] = [a.read(entry), b.read(twin)]
    if (/^WEB-INF\/lib\/.*\.jar$/.test(name)) return areSame(new Zip(name, one), new Zip(name, other))
    return MAVEN_PROPERTIES.test(name) ? withoutComments(one) === withoutComments(other) : one.equals(other)
  }
  return inA.size === inB.size && [...inA].every(isSame)
}

/** Older plugins write the time of the build into a comment. */
const withoutComments = (properties: Buffer): string => properties.toString('latin1').replace(/^#.*/gm, '')
