import fs from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { hashFile } from '../../src/support/hash.js'
import { entriesOf, get, launch, ROOT, writeFiles } from '../support/project.js'
import { bin, helpersOn, packed, unpacking, windowsProject } from './support.js'
import { onWindows } from './wine.js'

const site = (name) => ({ 'index.jsp': `${name} \${1 + 1}`, ping: 'pong' })
const live = async (app) => (await app.get('/')).body

test('init finds the application, and compile builds the WAR that Linux builds', async () => {
  const app = windowsProject()
  const settings = fs.readFileSync(app.file('deployer.properties'), 'utf8').replace('webapp=web\n', '')
  for (const name of ['deployer.properties', 'web']) fs.rmSync(app.file(name), { recursive: true, force: true })
  fs.cpSync(path.join(ROOT, 'example/src'), app.file('src'), { recursive: true })
  writeFiles(app.file('src/main/webapp'), { 'größe 尺寸/страница.jsp': '${2 + 2}', 'größe 尺寸/a b.txt': 'text' })
  expect(await app.json('init')).toMatchObject({ code: 0, settings: { webapp: 'src/main/webapp' } })
  fs.appendFileSync(app.file('deployer.properties'), `\n${settings}`)

  await app.ok('compile')
  const [entries, sha256] = [entriesOf(app.war), hashFile(app.war)]
  expect(Object.keys(entries)).toEqual(
    expect.arrayContaining(['WEB-INF/classes/shop/Product.class', 'META-INF/tcd/pages.zip', 'größe 尺寸/a b.txt']),
  )
  expect(await app.json('compile')).toMatchObject({ code: 0, upToDate: true })

  fs.rmSync(app.file('build'), { recursive: true })
  const { code, output } = await launch(process.execPath, [bin, 'compile'], { cwd: app.dir }).ended
  expect(code, output).toBe(0)
  expect(entriesOf(app.war)).toEqual(entries)
  expect(hashFile(app.war)).toBe(sha256)
})

test.each([
  [true, unpacking],
  [false, packed],
])('with unpackWARs=%s, deploy, a bad release and rollback each leave the right one serving', async (_, server) => {
  const app = windowsProject(site('one'), { server, health: '/ping' })
  const proved = { code: 0, warnings: [], servers: [{ verified: true }] }
  expect(await app.json('deploy')).toMatchObject(proved)
  expect(await live(app)).toBe('one 2')
  app.write(site('two'))
  expect(await app.json('deploy')).toMatchObject(proved)
  expect(await live(app)).toBe('two 2')

  app.write(site('bad'))
  fs.rmSync(app.file('web/ping'))
  expect((await app.run('deploy', '-Dhealth.timeout=1')).output).toMatch(/release \w+ was restored/)
  expect(await live(app)).toBe('two 2')

  fs.rmSync(app.file('.tcd'), { recursive: true })
  expect(await app.json('rollback')).toMatchObject(proved)
  expect(await live(app)).toBe('one 2')
  await app.ok('undeploy')
  expect(fs.readdirSync(`${server.base}/webapps`, { recursive: true }).join()).not.toContain(app.path.slice(1))
  expect(helpersOn(server)).toEqual([])
})

test('a parallel deploy keeps the old version for its sessions, and rollback returns to it', async () => {
  const app = windowsProject(site('one'), { server: unpacking, strategy: 'parallel', health: '/ping' })
  await app.ok('deploy')
  const address = `${unpacking.origin}${app.path}/`
  const cookie = (await fetch(address)).headers.get('set-cookie')
  app.write(site('two'))
  expect(await app.json('deploy')).toMatchObject({ code: 0, warnings: [], servers: [{ verified: true }] })
  expect([await live(app), (await get(address, { headers: { cookie } })).body]).toEqual(['two 2', 'one 2'])
  await app.ok('rollback')
  expect(await live(app)).toBe('one 2')
  expect(helpersOn(unpacking)).toEqual([])
})

test('--hot changes a page and a static file with no restart', async () => {
  const app = windowsProject(site('one'), { server: unpacking })
  await app.ok('deploy')
  expect([await live(app), (await app.get('/ping')).body]).toEqual(['one 2', 'pong'])
  app.write({ ...site('two'), ping: 'again' })
  const hot = { code: 0, warnings: [], servers: [{ verified: true, restarted: false }] }
  expect(await app.json('deploy', '--hot')).toMatchObject(hot)
  expect([await live(app), (await app.get('/ping')).body]).toEqual(['two 2', 'again'])
  expect(helpersOn(unpacking)).toEqual([])
})

test('--app-base deploys, replaces and undeploys through the folder', async () => {
  const app = windowsProject(site('one'), { health: `${unpacking.origin}/by-folder/`, path: '/by-folder' })
  const appBase = ['--app-base', onWindows(`${unpacking.base}/webapps`)]
  for (const name of ['one', 'two']) {
    app.write(site(name))
    await app.ok('deploy', ...appBase)
    expect((await app.get('/', unpacking.origin)).body).toBe(`${name} 2`)
  }
  await app.ok('undeploy', ...appBase)
  await expect.poll(async () => (await app.get('/', unpacking.origin)).status).toBe(404)
})

test('dev serves each saved page and class, and Ctrl-C stops its Tomcat', async () => {
  const source = (word) => ({
    'WEB-INF/classes/shop/Word.java': `package shop; public class Word { public static String get() { return "${word}"; } }`,
  })
  const app = windowsProject({ 'index.jsp': 'one <%= shop.Word.get() %>', ...source('old') })
  const dev = app.start(['dev', '--port', '0'])
  await expect.poll(() => dev.printed().output).toMatch(/Serving|rror/)
  const address = /Serving (\S+)/.exec(dev.printed().output)?.[1]
  expect(address, dev.printed().output).toBeDefined()
  const page = async () => (await get(address)).body
  expect(await page()).toBe('one old')
  app.write({ 'index.jsp': 'two <%= shop.Word.get() %>' })
  await expect.poll(page).toBe('two old')
  app.write(source('new'))
  await expect.poll(page).toBe('two new')
  expect(await dev.stop('SIGINT')).toMatchObject({ code: 0, stdout: expect.stringContaining('Stopped') })
  await expect(page()).rejects.toThrow('fetch failed')
})
