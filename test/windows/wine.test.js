// Shows which of Windows's limits Wine has, and so what the other tests prove.
import { expect, test } from 'vitest'
import { temporaryFolder, writeFiles } from '../support/project.js'
import { holdOpen } from './support.js'
import { startNode } from './wine.js'

/** Gives the value of each expression on the Windows build of Node, or the code of its error. */
async function outcomesOf(cwd, ...expressions) {
  const attempt = (expression) => `(() => { try { return ${expression} ?? 'ok' } catch (e) { return e.code } })()`
  const script = `console.log(JSON.stringify([${expressions.map(attempt)}]))`
  const { stdout, output } = await startNode(['-e', script], { cwd }).ended
  expect(stdout, output).toMatch(/^\[/)
  return JSON.parse(stdout)
}

test('Wine ignores case and forbids "?", but allows a colon, which on Windows begins a stream', async () => {
  const folder = writeFiles(temporaryFolder(), { 'a.txt': 'small' })
  const outcomes = await outcomesOf(
    folder,
    'process.platform',
    "fs.readFileSync('A.TXT', 'utf8')",
    "fs.writeFileSync('why?.txt', '')",
    "fs.writeFileSync('12:30.txt', '')",
    "fs.readdirSync('.')",
  )
  expect(outcomes).toEqual(['win32', 'small', 'ENOENT', 'ok', ['12:30.txt', 'a.txt']])
})

test('an open file cannot be deleted, renamed or replaced, but unlike on Windows its folder can be renamed', async () => {
  const folder = writeFiles(temporaryFolder(), { 'in/held': '', other: '' })
  await holdOpen(`${folder}/in/held`)
  const outcomes = await outcomesOf(
    folder,
    "fs.unlinkSync('in/held')",
    "fs.renameSync('in/held', 'moved')",
    "fs.renameSync('other', 'in/held')",
    "fs.linkSync('in/held', 'link') ?? fs.unlinkSync('link')",
    "fs.renameSync('in', 'out')",
  )
  expect(outcomes).toEqual(['EBUSY', 'EBUSY', 'EPERM', 'EBUSY', 'ok'])
})

test('the preloaded script refuses a command line that Windows would refuse', async () => {
  const tooLong = "void child_process.spawn(process.execPath, ['-v', 'x'.repeat(33000)])"
  expect(await outcomesOf(temporaryFolder(), tooLong)).toEqual(['ENAMETOOLONG'])
})
