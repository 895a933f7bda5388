// Compiles what tcd puts into a WAR or onto a server into data/runtime, so that a build needs no JDK for it.
// Usage: node scripts/derive-runtime.js [pages] [witness] [helper]
import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { contentsBelow, PACKAGE_ROOT, withTemporaryFolder, writeFile } from '../lib/support/files.js'
import { jdkProgram } from '../lib/toolchain/jdk.js'
import { writeArchive } from '../lib/formats/zip-writer.js'
import { PARTS, SOURCES_DIGEST, sourcesDigestOf, sourcesOf } from './runtime-sources.js'
import { getTomcat, jdk } from './tomcats.js'

const named = process.argv.slice(2)
for (const part of named.length > 0 ? named : Object.keys(PARTS)) {
  await compile(part, 'javax', await getTomcat('9.0'))
  await compile(part, 'jakarta', await getTomcat('10.1'))
}

function compile(part, api, { home }) {
  return withTemporaryFolder(async (folder) => {
    const sources = sourcesOf(part)
    for (const [name, text] of sources) writeFile(path.join(folder, name), `${text}`.replaceAll('jakarta.', `${api}.`))
    const classPath = [`${home}/lib/*`, `${home}/bin/*`].join(path.delimiter)
    // The helper travels with every deploy.
    const debug = part === 'helper' ? '-g:none' : '-g:source,lines'
    const options = ['--release', '8', '-nowarn', '-proc:none', debug, '-cp', classPath, '-d', 'classes']
    execFileSync(jdkProgram(jdk.home, 'javac'), [...options, ...sources.keys()], { cwd: folder, stdio: 'inherit' })
    const entries = [[SOURCES_DIGEST, Buffer.from(sourcesDigestOf(part))], ...contentsBelow(`${folder}/classes`)]
    fs.mkdirSync(path.join(PACKAGE_ROOT, 'data/runtime'), { recursive: true })
    await writeArchive(
      path.join(PACKAGE_ROOT, `data/runtime/${part}-${api}.jar`),
      entries.map(([name, content]) => ({ name, content })),
    )
  })
}
