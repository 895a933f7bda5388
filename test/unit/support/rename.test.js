import fs from 'node:fs'
import { expect, onTestFinished, test, vi } from 'vitest'
import { rename } from '../../../src/support/files.js'
import { temporaryFolder, writeFiles } from '../../support/project.js'

function failRenames(code, times) {
  const spy = vi.spyOn(fs, 'renameSync')
  onTestFinished(() => spy.mockRestore())
  for (let count = 0; count < times; count++)
    spy.mockImplementationOnce(() => {
      throw Object.assign(new Error(code), { code })
    })
}

test.each(['EBUSY', 'EPERM'])('a rename outlasts a moment of %s', (code) => {
  const folder = writeFiles(temporaryFolder(), { draft: '' })
  failRenames(code, 2)
  rename(`${folder}/draft`, `${folder}/file`)
  expect(fs.readdirSync(folder)).toEqual(['file'])
})

test.each([
  ['EBUSY', 100],
  ['EXDEV', 1],
])('a rename gives up on %s', (code, times) => {
  const folder = writeFiles(temporaryFolder(), { draft: '' })
  failRenames(code, times)
  expect(() => rename(`${folder}/draft`, `${folder}/file`)).toThrow(code)
})
