import { expect, test } from 'vitest'
import { checked } from '../../support/checks.js'
import { writeArchive } from '../../../src/formats/zip-writer.js'
import { project } from '../../support/project.js'

const empty = (...names) => Object.fromEntries(names.map((name) => [name, '']))

test('sources, descriptors and build files outside WEB-INF and META-INF are one warning', async () => {
  const published = [
    '.classpath',
    'build.gradle.kts',
    'old/WEB-INF/db.properties',
    'pom.xml',
    'shop.iml',
    'src/A.java',
    'web.xml',
  ]
  const fine = [
    'META-INF/maven/a/pom.xml',
    'WEB-INF/src/B.java',
    'sitemap.xml',
    'tags/a.tld',
    'js/package.json',
    'java.html',
  ]
  const [found, ...others] = await checked(empty(...published, ...fine))
  expect(others).toEqual([])
  expect(found).toMatchObject({
    id: 'published-file',
    severity: 'warning',
    message: expect.stringContaining('7 files'),
  })
  expect(found.places.map(({ file }) => file)).toEqual(published)
  expect(await checked(empty(...fine))).toEqual([])
})

test("where a module's folder is packed in place of its web folder, the hint names the web folder", async () => {
  expect(await checked({ 'src/A.java': '', 'web/WEB-INF/web.xml': '<web-app/>' })).toMatchObject([
    { hint: 'point webapp at its folder web, which holds WEB-INF' },
  ])
})

test('a ready WAR gets the warning too, with no setting of a build in its hint', async () => {
  const app = project({ 'index.html': '' })
  const entries = ['index.html', 'A.java'].map((name) => ({ name, content: Buffer.alloc(0) }))
  await writeArchive(`${app.dir}/shop.war`, entries)
  expect(await app.json('validate', 'shop.war')).toMatchObject({
    code: 0,
    findings: [{ id: 'published-file', file: 'A.java', hint: expect.stringMatching(/^build the WAR without/) }],
  })
})
