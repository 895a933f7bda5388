import fs from 'node:fs'
import path from 'node:path'
import { expect, test } from 'vitest'
import { filesBelow } from '../../src/support/files.js'
import { javaTool, servers } from '../support/java.js'
import { project, temporaryFolder } from '../support/project.js'

const pages = { 'index.jsp': '${1}', 'broken.jsp': 'one\n<%@ page nonsense="" %>' }
const withTomcat = { 'tomcat.home': servers['10.1'].tomcat.home }

async function expectToCompile(app, env) {
  expect(await app.json('compile', env)).toMatchObject({ code: 1, findings: [{ file: 'broken.jsp', line: 2 }] })
}

test.each([
  { JAVA_TOOL_OPTIONS: '-XX:+UseG1GC' },
  { JDK_JAVA_OPTIONS: '-XX:+UseParallelGC -verbose:gc' },
  { _JAVA_OPTIONS: '-Xmx64m -Duser.language=de' },
])('pages compile with %o', (env) => expectToCompile(project(pages), env))

test('pages compile with a JDK that has no class archive', async () => {
  const home = path.join(temporaryFolder(), 'jdk')
  const modules = ['--add-modules', 'java.se,jdk.compiler,jdk.zipfs']
  javaTool('jlink', [...modules, '--output', home])
  expect(filesBelow(home).filter((name) => name.endsWith('.jsa'))).toEqual([])
  await expectToCompile(project(pages, { ...withTomcat, 'java.home': home, cache: temporaryFolder('cache') }), {})
})

test('pages compile as a user that the system does not list, and who has no home', async () => {
  // Only root could really become such a user.
  const unlisted = `import os from 'node:os'; os.userInfo = () => { throw new Error('ENOENT') }`
  const app = project(pages, withTomcat)
  await expectToCompile(app, {
    NODE_OPTIONS: `--import="data:text/javascript,${encodeURIComponent(unlisted)}"`,
    HOME: '/no/such/home',
    SHELL: undefined,
    XDG_CACHE_HOME: undefined,
    TCD_CACHE: undefined,
  })
  expect(fs.existsSync(app.file('.tcd/cache/worker'))).toBe(true)
})
