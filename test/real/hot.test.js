// A hot change leans on Jasper's internals, so it is tried on the earliest and latest version of each line.
import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { jdk, startServer } from '../../scripts/tomcats.js'
import { LINES } from '../../src/toolchain/lines.js'
import { startTomcat } from '../../src/toolchain/server.js'
import { hotSite, sessionIn, testHot, testHotEdits } from '../support/hot-scenarios.js'
import { compiledByServer, manager } from '../support/java.js'
import { forward, relay } from '../support/network.js'
import { get, project, temporaryFolder } from '../support/project.js'
import { traffic } from '../support/releases.js'

const VERSIONS = ['9.0.16', '10.1.1', '11.0.1', ...Object.values(LINES).map(({ pinned }) => pinned)]

const PROBE = {
  'classes.jsp': `<%@ page session="false" %><% System.gc(); System.gc(); %>
    <%= java.lang.management.ManagementFactory.getClassLoadingMXBean().getLoadedClassCount() %>`,
}

describe.each(VERSIONS)('on Tomcat %s', (version) => {
  let server
  beforeAll(async () => (server = await startServer(version)))
  afterAll(() => server?.close())
  testHot(() => server)
  testHotEdits(() => server, 10, VERSIONS.indexOf(version))
})

test('100 hot changes under traffic lose no request, keep the session and leave no class behind', async ({
  annotate,
}) => {
  // Soft references would keep the classes of unloaded pages until memory is short.
  const server = await startServer('10.1', { jvmOptions: ['-XX:SoftRefLRUPolicyMSPerMB=0'] })
  onTestFinished(server.close)
  const app = project({ ...hotSite(true), ...PROBE }, { server, health: '/' })
  await app.ok('deploy')
  const session = await sessionIn(server, app)
  const [classes, answers] = [[], {}]
  for (let tens = 0; tens < 10; tens++) {
    const visitors = traffic(`${server.origin}${app.path}/`)
    for (let ones = 0; ones < 10; ones++) {
      app.write({ 'WEB-INF/part.inc': `part${tens}${ones}` })
      expect(await app.json('deploy', '--hot')).toMatchObject({ code: 0, servers: [{ restarted: false }] })
    }
    for (const [answer, count] of Object.entries(await visitors.stop())) {
      const kind = answer.replace(/part\d+/, 'part')
      answers[kind] = (answers[kind] ?? 0) + count
    }
    classes.push(Number((await app.get('/classes.jsp')).body))
  }
  await annotate(JSON.stringify({ answers, classes }))
  expect([Object.keys(answers), await session(), compiledByServer(server, app.path)]).toEqual([
    ['page1 part tag1'],
    '2 old',
    [],
  ])
  // One class left behind by each change would add 70 here. The JVM itself makes a few as it warms up.
  expect(classes[9] - classes[2]).toBeLessThan(35)
  expect(await manager(server, 'findleaks')).not.toContain('tcd-helper')
})

test('a server that dies in the middle of a change starts again on one whole release', async ({ annotate }) => {
  const server = await startServer('10.1')
  onTestFinished(server.close)
  const names = Array.from({ length: 3000 }, (_, index) => `files/${index}.txt`)
  const siteOf = (word) => Object.fromEntries(names.map((name) => [name, word]))
  const app = project(siteOf('old'), { server })
  await app.ok('deploy')
  const wordsIn = (base) => new Set(names.map((name) => fs.readFileSync(`${base}/webapps${app.path}/${name}`, 'utf8')))
  const base = temporaryFolder('base')
  const pid = Number(execFileSync('pgrep', ['-f', `catalina.base=${server.base}`]))
  const folder = `${server.base}/webapps${app.path}`
  const order = Object.keys(siteOf('')).sort()
  const watched = await relay(server, (request, response) => {
    if (!request.url.includes('&war=&')) return false
    forward(request, response, server.origin)
    void (async () => {
      while (fs.readFileSync(`${folder}/${order[0]}`, 'utf8') === 'old') await sleep(0)
      // A copy of a process that is stopped is what its death would leave.
      process.kill(pid, 'SIGSTOP')
      fs.cpSync(server.base, base, { recursive: true, preserveTimestamps: true })
      process.kill(pid, 'SIGCONT')
    })()
    return true
  })
  app.write(siteOf('new'))
  await app.ok('deploy', '--hot', `--url=${watched.url}`)
  await annotate(`the folder held: ${[...wordsIn(base)]}`)
  expect(wordsIn(base).size).toBe(2)
  const { origin, stop } = await startTomcat({ tomcat: server.tomcat, jdk, base, port: 0 })
  onTestFinished(stop)
  expect([wordsIn(base), (await get(`${origin}${app.path}/${order[0]}`)).body]).toEqual([new Set(['old']), 'old'])
})
