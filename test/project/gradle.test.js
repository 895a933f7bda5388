import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { afterAll, expect, test } from 'vitest'
import { distribution, gradle, oldGradle } from '../../scripts/gradle.js'
import { entriesOf, ROOT } from '../support/project.js'
import { checkout, PAGE, words } from './support.js'

// A home of its own keeps the user's daemons out of the tests, and lets the tests stop theirs.
const envFor = (program) => ({
  PATH: `${path.dirname(program)}${path.delimiter}${process.env.PATH}`,
  GRADLE_USER_HOME: path.join(ROOT, 'node_modules/.cache/gradle-home'),
})
const run = (program, args, cwd) => execFileSync(program, args, { cwd, env: { ...process.env, ...envFor(program) } })
afterAll(() => [gradle, oldGradle].forEach((program) => run(program, ['--stop'])))

test("from the root of a fresh checkout with modules, the project's wrapper builds what was saved", async () => {
  // Were the wrapper passed over, the old Gradle would run, which has no configuration cache.
  const env = envFor(oldGradle)
  const app = checkout({
    'settings.gradle': "include 'core', 'web'",
    'core/build.gradle': "plugins { id 'java' }",
    'core/src/main/java/shop/Words.java': words('java'),
    'web/build.gradle': "plugins { id 'war' }\nversion = '2.0'\ndependencies { implementation project(':core') }",
    'web/src/main/webapp/index.jsp': PAGE,
    'web/src/main/webapp/old.txt': 'old',
    'web/src/main/resources/app.properties': 'word=resource',
    'web/src/test/java/Broken.java': 'not Java',
  })
  run(gradle, ['wrapper', '--offline', `--gradle-distribution-url=${pathToFileURL(distribution())}`], app.dir)
  app.save({ 'gradle.properties': 'org.gradle.configuration-cache=true\norg.gradle.warning.mode=fail' })
  expect((await app.init()).settings).toMatchObject({ 'build.tool': 'gradle' })
  expect((await app.ok('deploy', '--offline', env)).stderr).toMatch(
    /Building with Gradle \(gradlew\); tests are skipped/,
  )
  expect([await app.text(), await app.text('/old.txt')]).toEqual(['page java resource', 'old'])
  // Without a server, this builds for another Tomcat than the deploy did.
  await app.ok('compile', '--offline', env)
  expect(await app.ok('compile', '--offline', '--verbose', env)).toMatchObject({
    stdout: expect.stringContaining('Up to date'),
    stderr: expect.stringMatching(/Reusing configuration cache[^]*tcd-war war/),
  })

  app.edit('core/src/main/java/shop/Words.java', 'java', 'JAVA')
  app.edit('web/build.gradle', '2.0', '1.0')
  fs.rmSync(app.file('web/src/main/webapp/old.txt'))
  await app.ok('deploy', env)
  expect([await app.text(), (await app.get('/old.txt')).status]).toEqual(['page JAVA resource', 404])

  app.edit('core/src/main/java/shop/Words.java', '"JAVA"', 'nonsense')
  expect(await app.run('deploy', env)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Words.java:1: error: cannot find symbol'),
  })
})

const VARIANTS = `apply plugin: 'war'
task gather(type: Copy) { from 'pages'; into 'build/gathered' }
war { dependsOn gather; from 'conf/prod', 'build/gathered' }
['dev', 'demo'].each { variant ->
  assemble.dependsOn tasks.create("\${variant}War", War) {
    if (it.hasProperty('archiveClassifier')) it.archiveClassifier = variant else it.classifier = variant
    from 'conf/dev'
  }
}`

test.each([
  ['an old', oldGradle],
  ['a current', gradle],
])('%s Gradle names its main WAR, and a deleted file leaves it', async (_, program) => {
  const env = envFor(program)
  const app = checkout({
    'settings.gradle': "rootProject.name = 'shop'",
    'build.gradle': VARIANTS,
    'conf/prod/index.html': 'production',
    'conf/dev/index.html': 'dev',
    'pages/kept.html': 'kept',
    'pages/old.html': 'old',
  })
  const packed = (name) => entriesOf(app.war)[name]?.toString()
  await app.init()
  await app.ok('compile', env)
  app.edit('conf/dev/index.html', 'dev', 'DEV')
  expect(await app.json('compile', env)).toMatchObject({ upToDate: true })
  expect([packed('index.html'), packed('old.html')]).toEqual(['production', 'old'])

  fs.rmSync(app.file('pages/old.html'))
  await app.ok('compile', env)
  expect([packed('kept.html'), packed('old.html')]).toEqual(['kept', undefined])

  app.save({ 'build.gradle': `${VARIANTS}\nwar.enabled = false` })
  expect(await app.json('compile', env)).toMatchObject({
    code: 2,
    error: {
      code: 'several-wars',
      message: expect.stringContaining('build/libs/shop-demo.war, build/libs/shop-dev.war'),
    },
  })
  app.set('webapp=build/libs/shop-dev.war')
  await app.ok('compile', env)
  expect(packed('index.html')).toBe('DEV')
})
