import { expect, test } from 'vitest'
import { checkLetterCase } from '../../../src/release/fit.js'
import { temporaryFolder, writeFiles } from '../../support/project.js'
import { warOf } from '../assembly/build.js'

function warningFor(names, os) {
  const folder = writeFiles(temporaryFolder(), { 'in.war': warOf(Object.fromEntries(names.map((name) => [name, '']))) })
  return checkLetterCase(`${folder}/in.war`, { os }, 'host')
}

test.each([
  [['Logo.png', 'logo.png'], 'Windows Server 2022 10.0 amd64', '"Logo.png" and "logo.png"'],
  [['Img/a.png', 'img/b.png'], 'Mac OS X 14.5 aarch64', '"Img/" and "img/"'],
])('%j for a server on %s are warned of', (names, os, both) => {
  expect(warningFor(names, os)).toContain(`${both} differ only in case`)
})

test.each([
  [['Logo.png', 'logo.png'], 'Linux 6.1 amd64'],
  [['img/a.png', 'img/b.png', 'a.png'], 'Windows 10 10.0 amd64'],
])('%j for a server on %s are not', (names, os) => {
  expect(warningFor(names, os)).toBeUndefined()
})
