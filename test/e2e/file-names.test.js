import { expect, test } from 'vitest'
import { servers, zipOf } from '../support/java.js'
import { project, writeFiles } from '../support/project.js'

const PAGES = ['12:30.jsp', 'aux.jsp', 'Page.jsp', 'page.jsp']

test.each([[['deploy']], [['deploy', '--war', 'in.war']]])('%j serves names that Windows cannot hold', async (args) => {
  const app = project({}, { server: servers['10.1'], webapp: 'in.war' })
  writeFiles(app.dir, { 'in.war': await zipOf(Object.fromEntries(PAGES.map((page) => [page, `\${"${page}"}`]))) })
  await app.ok(...args)
  for (const page of PAGES) expect(await app.get(`/${page}`)).toEqual({ status: 200, body: page })
})
