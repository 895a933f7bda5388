import fs from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { references } from '../../scripts/reference.js'
import { KEYS } from '../../src/settings/table.js'
import { ERRORS } from '../../src/support/error-codes.js'
import { filesBelow } from '../../src/support/files.js'
import { FINDING_IDS } from '../../src/support/finding.js'
import { ROOT, settingsIn, temporaryFolder, writeFiles } from '../support/project.js'

const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8')
const PAGES = ['README.md', ...fs.readdirSync(path.join(ROOT, 'docs')).map((name) => `docs/${name}`)]
const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  )

test.each(Object.entries(references()))('%s follows the code (npm run derive renews it)', (file, content) => {
  expect(read(file)).toBe(content)
})

test('every line of deployer.properties.example is valid once uncommented', () => {
  const folder = writeFiles(temporaryFolder(), {
    'deployer.properties': read('deployer.properties.example').replace(/^#(?=\w)/gm, ''),
  })
  const settings = settingsIn(folder, {}, { TOMCAT_PASSWORD: 'a', KEY_PASSPHRASE: 'b' })
  expect([settings.warnings, KEYS.filter((key) => !settings.isSet(key) || settings.get(key) === undefined)]).toEqual([
    [],
    [],
  ])
})

test('docs/findings.md lists every id, and no other', () => {
  expect(
    [...read('docs/findings.md').matchAll(/^\| `([\w-]+)` +\| (?:error|warning)/gm)].map(([, id]) => id).sort(),
  ).toEqual(Object.keys(FINDING_IDS).sort())
})

test('docs/errors.md lists no code that tcd has stopped using', () => {
  const sources = filesBelow(path.join(ROOT, 'src')).filter((name) => name !== 'support/error-codes.ts')
  const text = sources.map((name) => read(`src/${name}`)).join('')
  expect(Object.keys(ERRORS).filter((code) => !text.includes(`'${code}'`))).toEqual([])
})

test('the README lists every page, and every link leads somewhere', () => {
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([])
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
      .map(([, link, anchor]) => ({ page, file: link ? path.join(page, '..', link) : page, anchor }))
      .filter(
        ({ file, anchor }) => !fs.existsSync(path.join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor)),
      ),
  )
  expect(broken).toEqual([])
})

test('the lock file names no registry', () => {
  expect(read('package-lock.json')).not.toContain('"resolved"')
})
