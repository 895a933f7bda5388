import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import { expect, test } from 'vitest'
import { withZip } from '../../src/formats/zip.js'
import { readRecord } from '../../src/webapp/record.js'
import { writeArchive } from '../../src/formats/zip-writer.js'
import { servers } from '../support/java.js'
import { project, temporaryFolder, withoutJava, writeFiles } from '../support/project.js'

const [FIRST, SECOND] = ['2024-03-01T10:00:01.000Z', '2024-04-01T10:00:03.000Z']
const FILES = { 'a.css': 'a', 'b.css': 'b' }

function git(cwd, words, date = FIRST) {
  const env = { ...process.env, GIT_COMMITTER_DATE: date, GIT_CONFIG_GLOBAL: '/dev/null' }
  return execFileSync('git', ['-c', 'user.name=tcd', '-c', 'user.email=tcd@example.invalid', ...words], {
    cwd,
    env,
    encoding: 'utf8',
    stdio: 'pipe',
  }).trim()
}

function commit({ dir }, date) {
  writeFiles(dir, { '.gitignore': 'build\n.tcd\n*.ignored\n' })
  for (const words of [['init'], ['add', '.'], ['commit', '--allow-empty', '-m', 'work']]) git(dir, words, date)
}

async function timesAfter(app, ...args) {
  await app.ok('compile', ...args)
  return withZip(app.war, (zip) =>
    Object.fromEntries(zip.entries.map((entry) => [entry.name, zip.timeOf(entry).toISOString()])),
  )
}

const distinct = (times) => [...new Set(Object.values(times))]
const touch = (app, name, time) => fs.utimesSync(app.file(name), new Date(time), new Date(time))

test('a committed file has the time of the commit, and any other its own', async () => {
  const app = project(FILES)
  commit(app, FIRST)
  expect(distinct(await timesAfter(app))).toEqual([FIRST])
  expect(readRecord(app.war).commit).toBe(git(app.dir, ['rev-parse', 'HEAD']))

  app.write({ 'a.css': 'A', 'new.css': '', 'x.ignored': '' })
  for (const name of ['a.css', 'b.css', 'new.css', 'x.ignored']) touch(app, `web/${name}`, '2024-03-15T00:00:00Z')
  const own = '2024-03-15T00:00:00.000Z'
  expect(await timesAfter(app)).toMatchObject({ 'a.css': own, 'b.css': FIRST, 'new.css': own, 'x.ignored': own })
  commit(app, SECOND)
  expect(await timesAfter(app)).toMatchObject({ 'a.css': SECOND, 'b.css': SECOND, 'x.ignored': own })
  expect(await timesAfter(app, withoutJava())).toMatchObject({ 'a.css': SECOND })
  fs.rmSync(app.file('build'), { recursive: true })
  expect(distinct(await timesAfter(app, withoutJava())), 'without git').toEqual([own])
})

test('war.time comes before SOURCE_DATE_EPOCH, that before the commit, and none may lie in the future', async () => {
  const app = project(FILES)
  commit(app, FIRST)
  const epoch = { SOURCE_DATE_EPOCH: '1700000001' }
  expect(distinct(await timesAfter(app, epoch))).toEqual(['2023-11-14T22:13:21.000Z'])
  expect(distinct(await timesAfter(app, `-Dwar.time=${SECOND}`, epoch))).toEqual([SECOND])
  expect(distinct(await timesAfter(app, { SOURCE_DATE_EPOCH: '0' }))).toEqual(['1980-02-01T00:00:00.000Z'])
  expect((await app.ok('compile', '-Dwar.time=2040-01-01')).output).toContain('war.time is not used')
  expect(distinct(await timesAfter(app, '-Dwar.time=2040-01-01'))).toEqual([FIRST])
  expect(await app.run('compile', { SOURCE_DATE_EPOCH: 'today' })).toMatchObject({
    code: 2,
    output: expect.stringContaining('SOURCE_DATE_EPOCH'),
  })

  commit(app, '2037-01-01T00:00:00Z')
  touch(app, 'web/a.css', '2037-01-01')
  expect(distinct(await timesAfter(app)).filter((time) => new Date(time) > new Date())).toEqual([])
})

test('two clones give equal bytes, and a new commit alone starts no JVM', async () => {
  const app = project({ ...FILES, 'index.jsp': '${1}', 'WEB-INF/classes/A.java': 'class A {}' })
  commit(app, FIRST)
  commit(app, SECOND)
  const clone = project({}, { name: 'else where' })
  fs.rmSync(clone.dir, { recursive: true })
  git(app.dir, ['clone', '--depth=1', `file://${app.dir}`, clone.dir])
  const [one, other] = await Promise.all([app.json('compile'), clone.json('compile', { TZ: 'Pacific/Kiritimati' })])
  expect([one.code, other.sha256]).toEqual([0, one.sha256])

  const { id } = readRecord(app.war)
  commit(app, '2024-05-01T00:00:00Z')
  const { output } = await app.ok('compile')
  expect(output).toMatch(/^Built/)
  expect([distinct(await timesAfter(app)), readRecord(app.war).id]).toEqual([['2024-05-01T00:00:00.000Z'], id])

  const spy = writeFiles(temporaryFolder('bin'), { git: `#!/bin/sh\ntouch ${app.file('asked')}` })
  fs.chmodSync(`${spy}/git`, 0o755)
  expect(await app.json('compile', { PATH: `${spy}:${process.env.PATH}` })).toMatchObject({ upToDate: true })
  expect(fs.existsSync(app.file('asked'))).toBe(false)
})

test("the files of a WAR keep their times, or take the WAR's if they all have one", async () => {
  const app = project({}, { webapp: 'in.war' })
  const timesWith = async (a, b) => {
    const entries = Object.entries({ a, b }).map(([name, time]) => ({
      name,
      content: Buffer.from(name),
      time: new Date(time),
    }))
    await writeArchive(app.file('in.war'), entries)
    touch(app, 'in.war', SECOND)
    return timesAfter(app)
  }
  expect(await timesWith(FIRST, '2037-01-01')).toMatchObject({ a: FIRST, b: SECOND })
  expect(await timesWith(FIRST, FIRST)).toMatchObject({ a: SECOND, b: SECOND })
})

test('a browser that holds the last release gets each edit', async () => {
  const server = servers['10.1']
  const app = project(FILES, { server })
  const ask = (headers) => fetch(`${server.origin}${app.path}/a.css`, { headers })
  commit(app, FIRST)
  await app.ok('deploy', { TZ: 'Asia/Tokyo' })
  const since = (await ask()).headers.get('last-modified')
  expect([new Date(since).toISOString(), (await ask({ 'if-modified-since': since })).status]).toEqual([FIRST, 304])
  app.write({ 'a.css': 'A' })
  await app.ok('deploy')
  expect(await (await ask({ 'if-modified-since': since })).text()).toBe('A')
})
