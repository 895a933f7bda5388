import path from 'node:path'
import { writeFile } from '../support/files.js'
import { withZip } from '../formats/zip.js'
import type { Library } from '../webapp/library.js'

const ODD_NAME = /(^|\/)\.\.?(\/|$)/

/** javac refuses a jar with an entry such as "./", which a JVM runs. It gets such a jar's classes in `spare` instead. */
export function readableByJavac(jar: Library, spare: string): string {
  if (!jar.hasOddNames) return jar.path
  withZip(jar.path, (zip) => {
    for (const entry of zip.entries.filter(({ name }) => !ODD_NAME.test(name) && !/[\\:]|\/$/.test(name)))
      writeFile(path.join(spare, entry.name), zip.read(entry))
  })
  return spare
}
