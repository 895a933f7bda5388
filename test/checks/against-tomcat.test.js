import { randomUUID } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { checked } from '../support/checks.js'
import { LINES, manager, servers, zipOf } from '../support/java.js'
import { get } from '../support/project.js'
import { casesFor } from './cases.js'
import { FULL_WEB_XML, mutationsOf } from './mutations.js'

async function breaksOn(server, files, probe = '/index.html') {
  const path = `/case-${randomUUID()}`
  const started = (await manager(server, `deploy?path=${path}`, await zipOf(files))).startsWith('OK')
  const works = started && (await get(server.origin + path + probe)).status === 200
  await manager(server, `undeploy?path=${path}`)
  return !works
}

for (const line of LINES) {
  const cases = await casesFor(line)
  describe(`an error is what Tomcat ${line} refuses or breaks on`, () => {
    test.each(cases)('$what', async ({ files, findings, probe }) => {
      const found = await checked(files, { line })
      expect({
        findings: found.map(({ id, severity }) => id + (severity === 'error' ? '!' : '')).sort(),
        tomcatBreaks: await breaksOn(servers[line], files, probe),
      }).toEqual({ findings, tomcatBreaks: findings.some((id) => id.endsWith('!')) })
    })
  })
}

test('so it is for every small change to a full web.xml', async () => {
  const line = '10.1'
  const [clean] = await casesFor(line)
  const disagreements = []
  for (const { what, text } of mutationsOf(FULL_WEB_XML)) {
    const files = { ...clean.files, 'WEB-INF/web.xml': text }
    const hasError = (await checked(files, { line })).some(({ severity }) => severity === 'error')
    const probe = text.includes('<url-pattern>/hi<') ? '/hi' : undefined
    if (hasError !== (await breaksOn(servers[line], files, probe)))
      disagreements.push(`${what}: ${hasError ? 'a false error' : 'missed'}`)
  }
  expect(disagreements).toEqual([])
})
