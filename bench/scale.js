// Ten times the pages or the jars, a very large WAR and a very large fleet; one run of each.
import path from 'node:path'
import { remove, writeFile } from '../lib/support/files.js'
import { writeArchive } from '../lib/formats/zip-writer.js'
import { noiseSource } from './make-app.js'
import { startManagers } from './managers.js'
import { Runs } from './measure.js'
import { projectIn, tcd } from './tools.js'

const alone = (work, { seconds }, megabytes) => [work, `${seconds.toFixed(1)} s, ${megabytes.toFixed()} MB`, '', '']

export async function scale({ scratch, server }) {
  const runs = new Runs()
  const sizes = { usual: [500, 1], pages: [5000, 1], small: [10, 1], jars: [10, 10] }
  for (const [name, [pages, copies]] of Object.entries(sizes)) {
    const dir = projectIn(path.join(scratch, name), server, pages, copies)
    // Tomcat would refuse ten fragments of one name.
    runs.add(name, await tcd(dir, 'compile', '-Dignore=duplicate-name'))
    if (name !== 'usual') remove(dir)
  }
  const heavy = await tcd(await heavyProjectIn(path.join(scratch, 'heavy'), server), 'deploy', '--path=/heavy')
  const fleet = await startManagers(200, server.tomcat.version)
  const rollout = await tcd(path.join(scratch, 'usual'), 'deploy', `--url=${fleet.url}`, '--batch=25%').finally(
    fleet.close,
  )
  return [
    runs.share('5,000 pages, clean; 500', 'pages', 'usual'),
    runs.share('470 jars and 10 pages, clean; 47', 'jars', 'small'),
    alone('packing and uploading 1 GB of jars, with the memory of Node', heavy, heavy.ownMegabytes),
    alone('500 pages to 200 simulated Managers, batch=25%', rollout, rollout.megabytes),
  ]
}

async function heavyProjectIn(folder, server) {
  const noise = noiseSource()
  projectIn(folder, server, 1, 0)
  for (let n = 0; n < 512; n++) {
    const jar = path.join(folder, `app/WEB-INF/lib/dep${n}.jar`)
    writeFile(jar, '')
    await writeArchive(jar, [{ name: `dep${n}/data.bin`, content: noise(2 << 20) }], { compress: false })
  }
  return folder
}
