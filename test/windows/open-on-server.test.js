// Windows replaces no file that is open. Whatever is open on the server, the site must end on one whole release.
import { once } from 'node:events'
import http from 'node:http'
import { expect, onTestFinished, test } from 'vitest'
import { helpersOn, holdOpen, packed, unpacking, windowsProject } from './support.js'

const PAGES = ['a.txt', 'large.bin', 'z.txt']
// The sockets' buffers cannot hold so much, so Tomcat keeps the file open until the visitor reads on.
const PADDING = Buffer.alloc(16 << 20, '.')

const releaseOf = (name) => ({ 'a.txt': name, 'large.bin': Buffer.concat([Buffer.from(name), PADDING]), 'z.txt': name })

async function deployedOn(server) {
  const app = windowsProject(releaseOf('one'), { server, precompile: false })
  await app.ok('deploy')
  app.write(releaseOf('two'))
  return app
}

async function expectToServe(server, app, name) {
  const bodies = await Promise.all(PAGES.map(async (page) => (await app.get(`/${page}`)).body.slice(0, 3)))
  expect(bodies).toEqual([name, name, name])
  expect(helpersOn(server)).toEqual([])
}

/** Begins a download and stalls it. The result lets it finish. */
async function download(server, app) {
  const request = http.get(`${server.origin}${app.path}/large.bin`, { agent: false })
  onTestFinished(() => void request.destroy())
  const [response] = await once(request, 'response')
  response.on('error', () => {})
  return () => new Promise((resolve) => response.on('close', resolve).resume())
}

const holdWar = (server, app) => holdOpen(`${server.base}/webapps${app.path}.war`)

test.each([
  ['a download from a WAR that is not unpacked', packed, download, []],
  ['a download from the unpacked folder', unpacking, download, []],
  ['a download during --hot', unpacking, download, ['--hot']],
  ['a program that holds the WAR during --hot', unpacking, holdWar, ['--hot']],
])('%s leaves the old release whole, and the deploy succeeds once it has ended', async (_, server, open, flags) => {
  const app = await deployedOn(server)
  const close = await open(server, app)
  const { error } = await app.json('deploy', ...flags)
  await expectToServe(server, app, 'one')
  expect(error).toMatchObject({ code: 'open-on-server', message: expect.stringMatching(/large\.bin|\.war/) })

  await close()
  await app.ok('deploy', ...flags)
  await expectToServe(server, app, 'two')
})

test('--hot waits for a short download, and does not restart', async () => {
  const app = await deployedOn(unpacking)
  const close = await download(unpacking, app)
  const deploy = app.start(['deploy', '--hot'])
  await expect.poll(() => deploy.printed().output).toMatch(/Uploading/)
  await new Promise((resolve) => setTimeout(resolve, 1_000))
  await close()
  const { code, output } = await deploy.ended
  expect([code, output]).toEqual([0, expect.not.stringContaining('restarted')])
  await expectToServe(unpacking, app, 'two')
})
