import { expect, test } from 'vitest'
import { hasSources } from '../../../src/project/application.js'
import { settingsIn, temporaryFolder, writeFiles } from '../../support/project.js'

test.each([
  [true, { 'shop/build.gradle': '' }],
  [true, { 'settings.gradle': "include 'shop'", 'shop/src/main/webapp/index.jsp': '' }],
  [false, { 'settings.gradle': "include 'other'", 'shop/build/webapp/shop.war': '' }],
  [false, { 'shop/build/webapp/shop.war': '' }],
])('whether a deploy must build, and may not push the last WAR, is %s for %o', (expected, files) => {
  const root = writeFiles(temporaryFolder(), files)
  expect(hasSources(settingsIn(`${root}/shop`, { 'build.tool': 'gradle' }))).toBe(expected)
})
