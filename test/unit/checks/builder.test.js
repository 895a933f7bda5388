import { expect, test } from 'vitest'
import { builderOf } from '../../../src/checks/builder.js'
import { checkFit } from '../../../src/release/fit.js'
import { settingsIn, temporaryFolder, writeFiles } from '../../support/project.js'

test('the settings tell who builds the application', () => {
  const folder = writeFiles(temporaryFolder(), { 'shop.war': '', 'web/index.html': '' })
  const all = [{ webapp: 'web' }, { webapp: 'shop.war' }, { 'build.command': 'ant war' }, { 'build.tool': 'gradle' }]
  expect(all.map((given) => builderOf(settingsIn(folder, given)))).toEqual(['tcd', 'other', 'other', 'gradle'])
})

test('a server that does not fit gets advice that can be followed', () => {
  const hintOf = (needs, server, builder) => {
    try {
      return checkFit(needs, server, 'host', builder)
    } catch ({ hint }) {
      return hint
    }
  }
  expect(hintOf({ tomcat: '9.0.117' }, { tomcat: '10.1.59' }, 'tcd')).toContain('tomcat.version=10.1.59')
  for (const tomcat of ['8.5.100', '10.0.27'])
    expect(hintOf({ tomcat: '9.0.117' }, { tomcat }, 'tcd')).toMatch(
      /^deploy to Tomcat 9, 10\.1 or 11;.*precompile=false/,
    )
  expect(hintOf({ java: 17 }, { java: 11 }, 'tcd')).toMatch(/^set compile\.release=11/)
  expect(hintOf({ java: 17 }, { java: 11 }, 'maven')).toMatch(/^set maven\.compiler\.release to 11/)
})
