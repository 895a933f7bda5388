import fs from 'node:fs'
import path from 'node:path'
import { PACKAGE_ROOT } from '../support/files.js'
import { withZip } from '../formats/zip.js'
import type { Api } from '../toolchain/lines.js'
import type { Entry } from '../formats/zip-writer.js'
import { initializerList } from '../webapp/servlet-api.js'
import { CLASSES, type Tree } from '../webapp/tree.js'

/** Each addition has a jar in data/runtime. */
export type Addition = 'witness' | 'pages'

/**
 * The witness is listed first among the initializers, so that it sees the application's own fail. The pages'
 * initializer is listed last, so that it sees what the others have set up.
 */
export function additionsTo({ files }: Tree, additions: Addition[], api: Api): Entry[] {
  if (additions.length === 0) return []
  const name = CLASSES + initializerList(api)
  const own = files.get(name)
  const list = [
    Buffer.from(additions.includes('witness') ? 'tcd.witness.Witness\n' : ''),
    ...(own ? [fs.readFileSync(own.path), Buffer.from('\n')] : []),
    Buffer.from(additions.includes('pages') ? 'tcd.pages.Initializer\n' : ''),
  ]
  return [...additions.flatMap((addition) => classesOf(addition, api)), { name, content: Buffer.concat(list) }]
}

const classesOf = (addition: Addition, api: Api): Entry[] =>
  withZip(path.join(PACKAGE_ROOT, `data/runtime/${addition}-${api}.jar`), (jar) =>
    jar.entries
      .filter(({ name }) => name.endsWith('.class'))
      .map((entry) => ({ name: CLASSES + entry.name, content: jar.read(entry) })),
  )
