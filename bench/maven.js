// node bench/maven.js [ROUNDS [PROJECT]]: a compile with no change, against Maven alone. The project is copied first.
import fs from 'node:fs'
import path from 'node:path'
import { table } from '../lib/report/format.js'
import { withTemporaryFolder } from '../lib/support/files.js'
import { expecting, measure, Runs } from './measure.js'
import { env, here, tcd } from './tools.js'

const [count = 7, project = here('spring-mvc')] = process.argv.slice(2)
const MAVEN = ['mvn', '--batch-mode', '-DskipTests', '-Dmaven.test.skip=true', 'package']

const rows = await withTemporaryFolder(async (cwd) => {
  fs.cpSync(project, cwd, { recursive: true })
  fs.writeFileSync(path.join(cwd, 'deployer.properties'), 'build.tool=maven\npath=/bench\nurl=http://127.0.0.1:1\n')
  await tcd(cwd, 'compile')
  const runs = new Runs()
  for (let round = 1; round <= count; round++) {
    console.error(`Round ${round} of ${count}`)
    runs.add('tcd', expecting('Up to date', await tcd(cwd, 'compile')))
    runs.add('maven', await measure(MAVEN, { cwd, env }))
    runs.add('tuned', await measure(MAVEN, { cwd, env: { ...env, MAVEN_OPTS: '-XX:TieredStopAtLevel=1' } }))
  }
  return [
    runs.share('No change; mvn package', 'tcd', 'maven'),
    runs.share('No change; mvn package with the JVM option that tcd gives it', 'tcd', 'tuned'),
  ]
})
console.log(table([`MEDIANS OF ${count}; PEER`, 'TCD', 'PEER', 'RATIO'], rows).join('\n'))
