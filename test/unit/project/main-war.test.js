import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { unbuiltWar } from '../../../src/project/stale-war.js'
import { mainWar } from '../../../src/project/tool/main-war.js'
import { buildCommandOf } from '../../../src/project/tool/command.js'
import { settingsIn, temporaryFolder, writeFiles } from '../../support/project.js'

const MAVEN = { 'build.tool': 'maven' }
const GRADLE = { 'build.tool': 'gradle' }
const SCRIPT = { 'build.command': './build.sh' }

/** `wars` maps each WAR on disk to the task or execution that reports it, to "written" or to "old". */
function choose(given, wars) {
  const folder = writeFiles(temporaryFolder(), {
    [given['build.tool'] === 'maven' ? 'pom.xml' : 'build.gradle']:
      "<project><packaging>war</packaging><!-- \napply plugin: 'war' --></project>",
    ...Object.fromEntries(Object.keys(wars).map((name) => [name, ''])),
  })
  const makers = new Map(Object.entries(wars).map(([name, maker]) => [path.join(folder, name), maker]))
  const log = [...makers]
    .filter(([, maker]) => !/^(old|written)$/.test(maker))
    .flatMap(([file, maker]) =>
      given['build.tool'] === 'maven'
        ? [`[INFO] --- war:3.4.0:war (${maker}) @ shop ---`, `[INFO] Building war: ${file}`]
        : [`tcd-war ${maker} ${pathToFileURL(folder)}/ ${pathToFileURL(file)}`],
    )
  const settings = settingsIn(folder, given)
  const run = { log, files: [], wrote: (file) => makers.get(file) === 'written' }
  try {
    return path.basename(mainWar(buildCommandOf(settings), settings, run))
  } catch (error) {
    return error.code
  }
}

test.each([
  ['shop.war', MAVEN, { 'target/a.war': 'small', 'target/shop.war': 'default-war', 'target/z.war': 'old' }],
  ['shop-prod.war', MAVEN, { 'target/shop-prod.war': 'default-war', 'target/shop.war': 'old' }],
  ['several-wars', MAVEN, { 'target/shop-dev.war': 'dev', 'target/shop-prod.war': 'prod' }],
  ['shop.war', MAVEN, { 'target/shop.war': 'written', 'target/shop-dev.war': 'written', 'target/a.war': 'old' }],
  ['no-war-built', MAVEN, { 'target/shop.war': 'old' }],
  [
    'shop-2.war',
    { ...MAVEN, webapp: 'target/shop-1.war' },
    { 'target/shop-1.war': 'old', 'target/shop-2.war': 'default-war' },
  ],
  ['shop.war', GRADLE, { 'build/libs/shop-plain.war': 'war', 'build/libs/shop.war': 'bootWar' }],
  ['shop.war', GRADLE, { 'build/libs/shop-boot.war': 'bootWar', 'build/libs/shop.war': 'war' }],
  ['ROOT.war', GRADLE, { 'build/libs/shop-plain.war': 'war', 'out/a b/ROOT.war': 'bootWar' }],
  ['shop-dev.war', GRADLE, { 'build/libs/shop-dev.war': 'devWar', 'build/libs/shop.war': 'old' }],
  ['shop-2.war', SCRIPT, { 'build/libs/shop-1.war': 'old', 'build/libs/shop-2.war': 'written' }],
  ['several-wars', SCRIPT, { 'build/libs/shop-dev.war': 'written', 'build/libs/shop.war': 'old' }],
  ['several-wars', SCRIPT, { 'build/libs/shop-1.war': 'old', 'build/libs/shop-2.war': 'old' }],
])('%s is the outcome for %o with %o', (expected, given, wars) => expect(choose(given, wars)).toBe(expected))

test.each([
  ['old.war', 'maven', ['stale-war'], []],
  ['old.war', 'gradle', [], []],
  ['old.war', undefined, ['stale-war'], []],
  ['new.war', 'gradle', [], [expect.stringMatching(/did not build old\.war.* new\.war is used/)]],
])('webapp names a WAR that was not written, and %s is used from %s', (used, tool, ids, warnings) => {
  const folder = writeFiles(temporaryFolder(), { 'old.war': '', 'src/Home.java': '' })
  fs.utimesSync(path.join(folder, 'old.war'), 1, 1)
  const warned = []
  const run = { settings: settingsIn(folder, { webapp: 'old.war' }), events: { warn: (text) => warned.push(text) } }
  const findings = unbuiltWar(run, { name: tool, tool }, path.join(folder, used), { wrote: () => false })
  expect([findings.map(({ id }) => id), warned]).toEqual([ids, warnings])
})
