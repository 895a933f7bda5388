// The witness and the gate lean on Tomcat's internals, so every scenario runs on the earliest and latest release of each line.
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { startServer } from '../../scripts/tomcats.js'
import { LINES } from '../../src/toolchain/lines.js'
import { BOOT_2, BOOT_3, librariesOf } from '../support/frameworks.js'
import { manager, webXml, zipOf } from '../support/java.js'
import { project } from '../support/project.js'
import { live } from '../support/releases.js'
import { appOn, testCauses, testGate, testLivedIn } from '../support/witness-scenarios.js'
import { descriptorOf, recordsOf, startLivedIn } from '../support/witness.js'

const RELEASES = ['9.0.16', '10.1.1', '11.0.1', ...Object.values(LINES).map(({ pinned }) => pinned)]

const shop = (body) => ({
  'WEB-INF/classes/demo/Shop.java': `package demo;
@org.springframework.boot.autoconfigure.SpringBootApplication @org.springframework.web.bind.annotation.RestController
public class Shop extends org.springframework.boot.web.servlet.support.SpringBootServletInitializer {
  @org.springframework.context.annotation.Bean String database() { ${body} }
  @org.springframework.web.bind.annotation.GetMapping("/") String home() { return "boot"; }
}`,
})

describe.each(RELEASES)('on Tomcat %s', (release) => {
  let server
  beforeAll(async () => (server = await startLivedIn(release)))
  afterAll(() => server?.close())

  test('50 redeploys, good and bad, leak nothing and leave no record', async () => {
    const app = appOn(server, { health: '/ping', 'health.timeout': 1, keep: 0 })
    const kinds = ['well', 'initializer', 'well', 'listener', 'filter', 'well', 'servlet', 'sick', 'well', 'well']
    for (let round = 0; round < 50; round++) {
      const how = kinds[round % kinds.length]
      const { code } = await app.release(`r${round}`, how, `--strategy=${round < 25 ? 'replace' : 'parallel'}`)
      expect(code, `${how} in round ${round}`).toBe(how === 'well' ? 0 : 3)
    }
    expect(await recordsOf(server, app)).toHaveLength(1)
    await app.ok('undeploy')
    expect(await recordsOf(server, app)).toEqual([])
    await expect.poll(() => manager(server, 'findleaks')).not.toContain(app.path)
  })

  test('the gate does not act when the server starts', async () => {
    const restarting = await startServer(release)
    onTestFinished(restarting.close)
    const app = appOn(restarting, { strategy: 'parallel', health: '/ping' })
    await app.release('one')
    const { id } = (await app.release('two')).servers[0]
    await restarting.restart()
    expect(await live(app)).toBe('two')
    const versions = await app.versions()
    expect(versions.at(-1)).toMatchObject({ state: 'running', live: true, id })
  })

  test.each([{ strategy: 'replace' }, { strategy: 'parallel' }, { 'server.helper': false }, { witness: false }])(
    'with %j, deploys that race leave one of theirs serving',
    async (settings) => {
      const first = appOn(server, { ...settings, health: '/ping' })
      const jobs = [first, ...[1, 2].map(() => appOn(server, { ...settings, health: '/ping', path: first.path }))]
      const descriptor = `${server.base}/conf/Catalina/localhost${first.path}.xml`
      await first.release('old', 'well', '--strategy=replace')
      fs.writeFileSync(descriptor, descriptorOf('live'))
      await expect.poll(async () => (await first.get('/front')).body).toBe('live')
      for (let round = 0; round < 6; round++) {
        const nameOf = (job) => `round${round}-job${jobs.indexOf(job)}`
        for (const job of jobs) await job.stage(nameOf(job), 'well', { ballast: randomBytes(round << 20) })
        const results = await Promise.all(
          jobs.map((job, index) => sleep(index * round * 40).then(() => job.json('deploy'))),
        )
        const winner = jobs.map(nameOf).indexOf(await live(first))
        expect(results[winner], JSON.stringify(results)).toMatchObject({
          code: 0,
          servers: [{ verified: settings.witness ?? true }],
        })
        for (const { error } of results) if (error) expect(error.message).toContain('another deploy')
        expect([fs.readFileSync(descriptor, 'utf8'), (await first.get('/front')).body]).toEqual([
          descriptorOf('live'),
          'live',
        ])
      }
    },
  )

  testGate(() => server)
  for (const strategy of ['replace', 'parallel']) testCauses(() => server, strategy)
  testLivedIn(() => server)

  test.each(['web.xml', 'a jar'])('an ordering in %s fails no release', async (where) => {
    const fragment = '<web-fragment><ordering><before><others/></before></ordering></web-fragment>'
    const files =
      where === 'a jar'
        ? { 'WEB-INF/lib/first.jar': await zipOf({ 'META-INF/web-fragment.xml': fragment }) }
        : { 'WEB-INF/web.xml': webXml('<absolute-ordering/>') }
    const proof = release === '9.0.16' ? { unverified: expect.stringContaining('9.0.31') } : { verified: true }
    await appOn(server).release('any')
    expect(await project(files, { server }).json('deploy')).toMatchObject({ code: 0, servers: [proof] })
  })

  test('a Spring Boot application that fails shows its own frame, with either strategy', async () => {
    const app = project(shop('return "up";'), { server, health: '/' })
    app.write(await librariesOf(release.startsWith('9') ? BOOT_2 : BOOT_3))
    expect(await app.json('deploy')).toMatchObject({ code: 0, servers: [{ verified: true }] })
    app.write(shop('throw new IllegalStateException("no database");'))
    for (const strategy of ['replace', 'parallel']) {
      const { code, stderr } = await app.run('deploy', `--strategy=${strategy}`)
      expect(code, stderr).toBe(3)
      expect(stderr).toContain('BeanCreationException')
      expect(stderr).toMatch(
        /caused by: java.lang.IllegalStateException: no database\n +at demo.Shop.database\(Shop.java:4\)/,
      )
      expect(await live(app)).toBe('boot')
    }
  })
})
