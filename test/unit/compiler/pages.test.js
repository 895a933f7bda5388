import { describe, expect, test } from 'vitest'
import { DependencyHashes } from '../../../src/compiler/dependencies.js'
import { emptyCache, reducedTo, withChangedDependencies, withChangedFiles } from '../../../src/compiler/page-cache.js'
import { selectPages } from '../../../src/compiler/selection.js'
import { hashFile } from '../../../src/support/hash.js'
import { readApplication } from '../../../src/webapp/application.js'
import { jspSetupOf } from '../../../src/webapp/pages.js'
import { readTree } from '../../../src/webapp/tree.js'
import { settingsIn, temporaryFolder, writeFiles } from '../../support/project.js'

async function applicationOf(files) {
  const folder = writeFiles(temporaryFolder(), files)
  return readApplication(await readTree(folder, settingsIn(folder)))
}

const webXml = (body) => ({
  'WEB-INF/web.xml': `<web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0">${body}</web-app>`,
})

describe('the pages to precompile', () => {
  const FILES = { 'a.jsp': '', 'WEB-INF/b.jspx': '', 'part.jspf': '', 'c.html': '', 'WEB-INF/tags/d.tag': '' }

  async function select(more, given) {
    const application = await applicationOf({ ...FILES, ...more })
    const settings = settingsIn(temporaryFolder(), given)
    const { pages, findings } = await selectPages(application, jspSetupOf(application), '10.1', settings)
    return [...pages.map(({ path }) => path).sort(), ...findings.map(({ id }) => id)]
  }

  test('are those that Jasper serves', async () => {
    expect(await select()).toEqual(['/WEB-INF/b.jspx', '/a.jsp'])
    const mapping =
      '<servlet-mapping><servlet-name>jsp</servlet-name><url-pattern>*.html</url-pattern></servlet-mapping>'
    expect(await select(webXml(mapping))).toEqual(['/WEB-INF/b.jspx', '/a.jsp', '/c.html'])
  })

  test('follow the settings', async () => {
    expect(await select({}, { 'compile.exclude': 'WEB-INF/**' })).toEqual(['/a.jsp'])
    expect(await select({}, { precompile: 'false' })).toEqual([])
  })

  test('are none when the application replaces Jasper, or web.xml cannot be read', async () => {
    const servlet = '<servlet><servlet-name>jsp</servlet-name><servlet-class>shop.Own</servlet-class></servlet>'
    expect(await select(webXml(servlet))).toEqual(['custom-jsp-servlet'])
    expect(await select(webXml('<servlet>'))).toEqual([])
  })
})

describe('the pages to compile again', () => {
  const PAGES = ['/a.jsp', '/b.jsp', '/c.jsp']
  const READS = { '/a.jsp': '1', '/b.jsp': '2', '/c.jsp': '3', '/part.jspf': '4', '/box.tag': '5', '/absent.tld': '' }
  const CLASSES = { 'WEB-INF/classes/own.txt': '', 'WEB-INF/classes/tag.txt': '', 'WEB-INF/classes/all.txt': '' }

  const unit = (reads, dependencies = '', tags = []) => ({
    reads: new Map(reads.map((path) => [path, READS[path]])),
    dependencies,
    tags,
  })
  const cache = {
    ...emptyCache(''),
    shared: new Set(['resource all.txt']),
    units: new Map([
      ['/a.jsp', unit(['/a.jsp', '/part.jspf'], 'resource own.txt')],
      ['/b.jsp', unit(['/b.jsp', '/part.jspf'], '', ['Outer'])],
      ['/c.jsp', unit(['/c.jsp', '/absent.tld'])],
      ['Outer', unit([], '', ['Box'])],
      ['Box', unit(['/box.tag'], 'resource tag.txt')],
    ]),
  }

  test.each([
    ['/c.jsp', ['/c.jsp']],
    ['/part.jspf', ['/a.jsp', '/b.jsp']],
    ['/box.tag', ['/b.jsp']],
    ['/absent.tld', ['/c.jsp']],
    ['/style.css', []],
  ])('after %s was saved are %j', (saved, stale) => {
    expect(withChangedFiles(PAGES, cache, (path) => (path === saved ? 'new' : READS[path]))).toEqual(stale)
  })

  test('include a new page', () => {
    expect(withChangedFiles([...PAGES, '/new.jsp'], cache, (path) => READS[path])).toEqual(['/new.jsp'])
  })

  test.each([
    ['own.txt', ['/a.jsp']],
    ['tag.txt', ['/b.jsp']],
    ['all.txt', PAGES],
    ['other.txt', []],
  ])('after %s changed on the class path are %j', async (saved, stale) => {
    const hashesOf = async (files) => new DependencyHashes(await applicationOf(files), new Map(), hashFile)
    const before = reducedTo(PAGES, cache, await hashesOf(CLASSES))
    const now = await hashesOf({ ...CLASSES, [`WEB-INF/classes/${saved}`]: 'new' })
    expect(withChangedDependencies(PAGES, before, now)).toEqual(stale)
  })
})
