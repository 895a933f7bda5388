// A deploy that is cut off or killed at each of its requests in turn.
import fs from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { helpersOn } from './helper-scenarios.js'
import { manager } from './java.js'
import { forward, relay } from './network.js'
import { project } from './project.js'
import { live } from './releases.js'
import { appOn } from './witness-scenarios.js'

const SIDE_BY_SIDE = 4
const ONLY_READS = /^(list|vminfo|resources|threaddump|ping) /

/** Names each request of one job, as in "undeploy 2". Those that only keep contact come by the clock, and get no name. */
function requestNamer() {
  const counts = {}
  const contacts = new Set()
  return ({ url }) => {
    const { pathname, searchParams } = new URL(url, 'http://127.0.0.1')
    const command = pathname.split('/').at(-1)
    if (command === 'vminfo' && searchParams.has('tcd')) contacts.add(searchParams.get('tcd'))
    if (command === 'serverinfo' && contacts.has(searchParams.get('tcd'))) return undefined
    counts[command] = (counts[command] ?? 0) + 1
    return `${command} ${counts[command]}`
  }
}

async function sideBySide(items, work) {
  const waiting = items.values()
  const lane = async () => {
    for (const item of waiting) await work(item)
  }
  await Promise.all(Array.from({ length: SIDE_BY_SIDE }, lane))
}

/** `before` keeps the request from Tomcat, `during` gives it half an upload, and `after` the whole request. */
function momentsOf({ name, isUpload }) {
  if (ONLY_READS.test(name)) return ['before']
  return isUpload ? ['before', 'during', 'after'] : ['before', 'after']
}

async function strikeAt(moment, request, response, server, strike) {
  if (moment === 'before') return strike()
  const upstream = forward(request, response, server.origin, (reply) => reply.resume())
  request.unpipe(upstream)
  const body = Buffer.concat(await request.toArray())
  if (moment === 'after') upstream.end(body)
  else upstream.write(body.subarray(0, body.length >> 1))
  await sleep(30)
  strike()
  if (moment === 'during') upstream.destroy()
}

/** `serverOf` gives a Tomcat that no other test uses meanwhile. */
export function testFaults(serverOf) {
  const cases = ['cut', 'kill'].flatMap((fault) =>
    ['replace', 'parallel'].flatMap((strategy) => ['well', 'listener'].map((how) => ({ fault, strategy, how }))),
  )
  test.for(cases)(
    'a $fault at each request, with $strategy and $how',
    async ({ fault, strategy, how }, { annotate }) => {
      const server = serverOf()
      const settings = { strategy, health: '/ping' }
      const wars = {}
      for (const name of ['old', 'new', 'next']) {
        const source = appOn(server, { 'tomcat.version': server.tomcat.version })
        await source.stage(name, name === 'new' ? how : 'well')
        await source.ok('compile')
        wars[name] = source.war
      }

      const deployWith = async (intercept) => {
        const nameOf = requestNamer()
        const link = await relay(server, (request, response) => intercept(nameOf(request), request, response, job))
        const app = project({}, { server: link, ...settings })
        await manager(server, `deploy?path=${app.path}&update=true`, fs.readFileSync(wars.old))
        const job = app.start(['deploy', `--war=${wars.new}`])
        return { path: app.path, ...(await job.ended) }
      }

      const requests = []
      const undisturbed = await deployWith(
        (name, { method }) => void (name && requests.push({ name, isUpload: method === 'PUT' })),
      )
      expect(undisturbed.code, undisturbed.output).toBe(how === 'well' ? 0 : 3)
      const faults = requests.flatMap((request) => momentsOf(request).map((moment) => ({ name: request.name, moment })))

      const struck = []
      // The last requests come first, since a job waits for the helpers of killed ones before it ends.
      await sideBySide(faults.toReversed(), async ({ name, moment }) => {
        let hasStruck = false
        const result = await deployWith((seen, request, response, job) => {
          if (seen !== name) return false
          hasStruck = true
          const strike = () => (fault === 'kill' ? job.child.kill('SIGKILL') : response.destroy())
          void strikeAt(moment, request, response, server, strike)
          return true
        })
        struck.push({ ...result, hasStruck, label: `${moment} ${name}:\n${result.output}` })
      })

      await sideBySide(struck.toReversed(), async ({ path, code, label, output }) => {
        const app = project({}, { server, path, ...settings })
        const allowed = [code !== 0 && 'old', how === 'well' && 'new'].filter(Boolean)
        // An abandoned helper takes back a release that did not start.
        const seen = await settled(() => live(app), allowed)
        expect.soft(allowed, label).toContain(seen)
        const parts = [await app.get(`/only-${seen}`), await app.get('/front')]
        expect.soft(parts, label).toMatchObject([{ status: 200 }, { status: 200 }])
        if (how !== 'well') expect.soft(code, label).not.toBe(0)
        expect.soft(output, label).not.toMatch(/^\s+at .*\.[jt]s:\d/m)
        const next = await app.run('deploy', `--war=${wars.next}`)
        expect.soft([next.code, await live(app)], label + next.output).toEqual([0, 'next'])
        expect.soft(next.output, label).not.toContain('helper cannot run')
      })

      const files = fs.readdirSync(`${server.base}/webapps`, { recursive: true })
      expect.soft([await helpersOn(server), files.filter((name) => name.includes('tcd-helper'))]).toEqual([[], []])
      await undeployAll(server)
      const count = struck.filter(({ hasStruck }) => hasStruck).length
      await annotate(`${count} of ${faults.length} faults struck, at ${requests.length} requests`)
      // A job that polls may need a request fewer than the undisturbed one.
      expect(
        struck.filter(({ hasStruck, label }) => !hasStruck && !ONLY_READS.test(label.replace(/^\w+ /, ''))),
      ).toEqual([])
    },
  )
}

async function settled(read, allowed) {
  const deadline = Date.now() + 45_000
  while (!allowed.includes(await read()) && Date.now() < deadline) await sleep(250)
  return read()
}

async function undeployAll(server) {
  for (const [, path, version = ''] of (await manager(server, 'list')).matchAll(
    /^(\/app-\w+):.*?(?:##(.*?))?(?:\.war)?\r?$/gm,
  ))
    await manager(server, `undeploy?path=${path}&version=${version}`)
}
