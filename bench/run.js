// npm run bench [-- ROUNDS [PART…]]: tcd and its peers take turns on one application. docs/performance.md has the method.
import os from 'node:os'
import { table } from '../lib/report/format.js'
import { withTemporaryFolder } from '../lib/support/files.js'
import { findOnPath } from '../lib/toolchain/programs.js'
import { jdk, startServer } from '../scripts/tomcats.js'
import { builds } from './builds.js'
import { link } from './link.js'
import { released } from './released.js'
import { scale } from './scale.js'
import { serving } from './serving.js'

const [count = 5, ...chosen] = process.argv.slice(2)
const parts = Object.entries({ builds, link, serving, scale, released }).filter(
  ([name]) => chosen.length === 0 || chosen.includes(name),
)
if (!findOnPath('ant', process.env)) throw new Error('the benchmark needs Ant on the PATH')

function* rounds() {
  for (let round = 1; round <= count; round++) {
    console.error(`Round ${round} of ${count}`)
    yield round
  }
}

// The private Tomcat turns the optimising compiler off to start sooner, which no server in production does.
const server = await startServer('10.1', { jvmOptions: ['-XX:TieredStopAtLevel=4'] })
try {
  const machine = `${os.availableParallelism()} cores of ${os.cpus()[0].model}`
  console.log(
    `${machine}, Node ${process.versions.node}, JDK ${jdk.version}, Tomcat ${server.tomcat.version}; medians of ${count} rounds`,
  )
  for (const [name, part] of parts) {
    const rows = await withTemporaryFolder((scratch) => part({ scratch, server, rounds }))
    console.log(['', ...table([`${name.toUpperCase()}; PEER`, 'TCD', 'PEER', 'RATIO'], rows)].join('\n'))
  }
} finally {
  await server.close()
}
