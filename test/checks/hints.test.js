import { expect, test } from 'vitest'
import { checked } from '../support/checks.js'
import { javac, under, zipOf } from '../support/java.js'

test('a hint sends a project to its own build', async () => {
  const files = {
    ...under('WEB-INF/classes/', await javac('9.0', { 'A.java': 'class A { javax.xml.bind.JAXB field; }' })),
    'WEB-INF/lib/api.jar': await zipOf(
      await javac('9.0', { 'Servlet.java': 'package javax.servlet; class Servlet {}' }, '8').then(asJava7),
    ),
    'A.java': '',
  }
  for (const [builder, build] of Object.entries({
    maven: /pom\.xml|WAR plugin/,
    gradle: /Gradle|war task/,
    other: /build the WAR/,
  })) {
    const findings = await checked(files, { builder, java: 7, isJavaOfJdk: true })
    expect(findings.map(({ id }) => id)).toEqual([
      'bundled-servlet-api',
      'class-too-new',
      'missing-jdk-package',
      'published-file',
    ])
    for (const { hint } of findings) {
      expect(hint).toMatch(build)
      expect(hint).not.toMatch(/compile\.release|war\.libraries|in exclude/)
    }
  }
})

/** Only the application's own class is to be too new. */
function asJava7(classes) {
  for (const bytes of Object.values(classes)) bytes.writeUInt16BE(51, 6)
  return classes
}
