import fs from 'node:fs'
import path from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { compiledClasses, fillFolders, foldersIn } from '../../../src/compiler/job.js'
import { contentsBelow } from '../../../src/support/files.js'
import { openTree } from '../../../src/webapp/tree.js'
import { entriesOf, ROOT, temporaryFolder, writeFiles } from '../../support/project.js'
import { projectOf, runIn, warOf } from './build.js'

const PAIRS = [
  ['Logo.png', 'logo.png', 'case'],
  ['WEB-INF/Ä.txt', 'WEB-INF/ä.txt', 'case'],
  ['caf\u00e9.txt', 'cafe\u0301.txt', 'Unicode normalisation'],
]
const FORBIDDEN = ['12:30.txt', 'a:b.txt', 'aux.jsp', 'docs/NUL', 'dot.', 'blank ', 'why?.txt']
const FOLDERS = ['Img/a.txt', 'img/a.txt', 'img/b.txt', 'con/a.txt']

const eachWithItsName = (names) => Object.fromEntries(names.map((name) => [name, name]))
const ALL = eachWithItsName([...PAIRS.flatMap((pair) => pair.slice(0, 2)), ...FORBIDDEN, ...FOLDERS])

const projectOfWar = (files, given) => projectOf({ 'in.war': warOf(files) }, { webapp: 'in.war', ...given })

/** The tests run on Linux, so this makes new files behave as on a disk that folds names and forbids some. */
function useStrictFileSystem() {
  const write = fs.writeFileSync
  const fold = (name) => name.normalize().toLowerCase()
  const spy = vi.spyOn(fs, 'writeFileSync').mockImplementation((file, ...rest) => {
    if (typeof file !== 'string') return write(file, ...rest)
    const [folder, name] = [path.dirname(file), path.basename(file)]
    if (/[:?]|^(aux|nul|con)\b/i.test(name)) throw Object.assign(new Error('invalid name'), { code: 'EINVAL' })
    const existing = fs.readdirSync(folder).find((other) => fold(other) === fold(name))
    return write(path.join(folder, existing ?? name.replace(/[. ]$/, '')), ...rest)
  })
  onTestFinished(() => spy.mockRestore())
}

function treeOfWar(files) {
  const folder = writeFiles(temporaryFolder(), { 'in.war': warOf(files) })
  return openTree(`${folder}/in.war`, runIn(folder).settings, `${folder}/scratch`)
}

async function readForChecks(files) {
  const tree = await treeOfWar(files)
  return Object.fromEntries([...tree.files].map(([name, file]) => [name, fs.readFileSync(file.path, 'utf8')]))
}

const refusal = (text) => ({ code: 'unwritable-name', message: expect.stringContaining(text) })

test('where the file system holds every name, so do the WAR and the exploded folder', async () => {
  const app = projectOfWar(ALL)
  const { files } = await app.build()
  expect(files).toMatchObject(ALL)
  const exploded = [...contentsBelow(app.exploded)].map(([name, bytes]) => [name, String(bytes)])
  expect(Object.fromEntries(exploded)).toEqual(files)
  expect(await readForChecks(ALL)).toEqual(ALL)
})

test('a file and a folder of one name can be checked, but not built', async () => {
  const files = eachWithItsName(['a', 'a/b.txt'])
  expect(await readForChecks(files)).toEqual(files)
  await expect(projectOfWar(files).build()).rejects.toMatchObject(refusal('"a/" and "a", a file and a folder'))
})

test.each(['../a.txt', '/etc/a.txt', 'C:/a.txt', 'c:\\a.txt'])('%s points outside the folder', async (name) => {
  await expect(readForChecks({ [name]: '' })).rejects.toMatchObject({ code: 'archive-escape' })
})

describe('on a file system like that of Windows', () => {
  test('the checks see every file under its own name', async () => {
    useStrictFileSystem()
    expect(await readForChecks(ALL)).toEqual(ALL)
  })

  test.each(PAIRS)('a build refuses %s beside %s', async (one, other, difference) => {
    useStrictFileSystem()
    const [first, second] = [one, other].sort()
    await expect(projectOfWar(eachWithItsName([one, other])).build()).rejects.toMatchObject(
      refusal(`"${first}" and "${second}", which differ only in ${difference}`),
    )
  })

  test.each(FORBIDDEN)('a build refuses "%s"', async (name) => {
    useStrictFileSystem()
    await expect(projectOfWar({ [name]: '' }).build()).rejects.toMatchObject(refusal(`not allow the name "${name}"`))
  })

  test("a build refuses an overlay's folder that differs from the WAR's in case", async () => {
    useStrictFileSystem()
    const app = projectOfWar({ 'img/a.txt': '' }, { overlay: 'prod' })
    writeFiles(app.folder, { 'prod/Img/b.txt': '' })
    await expect(app.build()).rejects.toMatchObject(refusal('"Img/" and "img/"'))
  })

  test.each([
    ['"WEB-INF/classes/why?.txt"', ['Shop.java', 'why?.txt']],
    ['"WEB-INF/classes/aux/"', ['aux/Shop.java']],
    ['"WEB-INF/classes/ID.java" and "WEB-INF/classes/Id.java"', ['ID.java', 'Id.java']],
  ])('%s is refused before javac runs', async (named, names) => {
    useStrictFileSystem()
    const tree = await treeOfWar(eachWithItsName(names.map((name) => `WEB-INF/classes/${name}`)))
    expect(() => fillFolders(foldersIn(temporaryFolder()), { tree }, [])).toThrow(
      expect.objectContaining(refusal(named)),
    )
  })

  test('a class that javac has written over another is noticed', () => {
    const witness = entriesOf(path.join(ROOT, 'data/runtime/witness-jakarta.jar'))['tcd/witness/Witness.class']
    const folders = foldersIn(temporaryFolder())
    writeFiles(folders.compiled, { 'tcd/witness/WITNESS.class': witness })
    useStrictFileSystem()
    const both = '"tcd/witness/WITNESS.class" and "tcd/witness/Witness.class"'
    expect(() => compiledClasses(folders)).toThrow(expect.objectContaining(refusal(both)))
  })

  test('excluding the names is a way out, and leaves the other file its own bytes', async () => {
    useStrictFileSystem()
    const app = projectOfWar(eachWithItsName(['Logo.png', 'logo.png', 'aux.jsp']), { exclude: 'Logo.png,aux.jsp' })
    const { files } = await app.build()
    expect([files['Logo.png'], files['logo.png'], files['aux.jsp']]).toEqual([undefined, 'logo.png', undefined])
  })
})
