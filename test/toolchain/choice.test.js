import path from 'node:path'
import { describe, expect, test } from 'vitest'
import { splitPaths } from '../../src/settings/values.js'
import { contains } from '../../src/support/files.js'
import { findJdk } from '../../src/toolchain/jdk.js'
import { commandLine } from '../../src/toolchain/programs.js'
import { cacheFolder, namedTomcat } from '../../src/toolchain/tomcat.js'
import { servers } from '../support/java.js'
import { project, settingsIn, temporaryFolder, writeFiles } from '../support/project.js'

test('Tomcat is tomcat.home, else tomcat.version, else the server, else CATALINA_HOME', () => {
  const folder = temporaryFolder()
  const env = { CATALINA_HOME: servers['9.0'].tomcat.home }
  const lineOf = (given, server) => namedTomcat(settingsIn(folder, given, env), server).line
  expect(lineOf({ 'tomcat.home': servers['11.0'].tomcat.home, 'tomcat.version': '9' }, '10.1.7')).toBe('11.0')
  expect(lineOf({ 'tomcat.version': '11' }, '10.1.7')).toBe('11.0')
  expect(lineOf({}, '10.1.7')).toBe('10.1')
  expect(lineOf({})).toBe('9.0')
  const versionOf = (wanted) => namedTomcat(settingsIn(folder, { 'tomcat.version': wanted }), '10.1.7').version
  expect([versionOf('10.1'), versionOf('10.1.8')]).toEqual(['10.1.7', '10.1.8'])
  expect(namedTomcat(settingsIn(folder))).toBeUndefined()
  expect(() => lineOf({ 'tomcat.home': '.' })).toThrow('is not a Tomcat')
  expect(() => lineOf({}, '8.5.100')).toThrow('not supported')
})

test('the JDK is java.home, else JAVA_HOME unless that is a JRE, else PATH', async () => {
  const jdkOf = (version) => writeFiles(temporaryFolder(), { release: `JAVA_VERSION="${version}"`, 'bin/javac': '' })
  const majorOf = async (given, env) => (await findJdk(settingsIn(temporaryFolder(), given, env))).major
  const env = { JAVA_HOME: jdkOf('1.8.0_402'), PATH: `${jdkOf('21.0.1')}/bin` }
  expect([
    await majorOf({ 'java.home': jdkOf('25') }, env),
    await majorOf({}, env),
    await majorOf({}, { ...env, JAVA_HOME: temporaryFolder() }),
  ]).toEqual([25, 8, 21])
})

test('with none of those, it is one from the usual places', async () => {
  const { stdout } = await project({ 'index.jsp': '' }).run('doctor', '--json', { JAVA_HOME: '', PATH: '' })
  expect(JSON.parse(stdout).jdk).toMatchObject({ origin: 'installed' })
})

describe('Windows and macOS, simulated', () => {
  test('mvn.cmd runs through cmd.exe with every word quoted', () => {
    expect(commandLine('C:\\Program Files\\R&D\\mvn.cmd', ['-B', '-Da=b:c'])).toMatchObject({
      args: ['/d', '/s', '/c', '""C:\\Program Files\\R&D\\mvn.cmd" "-B" "-Da=b:c""'],
      verbatim: true,
    })
  })

  test("lists of paths split at any separator but a drive's colon", () => {
    expect(splitPaths('C:\\lib\\a.jar;D:/b.jar, c.jar:/usr/d.jar:e:f')).toEqual([
      'C:\\lib\\a.jar',
      'D:/b.jar',
      'c.jar',
      '/usr/d.jar',
      'e',
      'f',
    ])
  })

  test('folders contain each other whatever their case, and never across drives', () => {
    expect(
      ['c:\\APP\\web', 'D:\\app\\web', 'C:\\application', 'C:\\app\\..x'].map((inner) =>
        contains('C:\\app', inner, path.win32),
      ),
    ).toEqual([true, false, false, true])
  })

  test('the cache is where each system keeps caches', () => {
    const settings = settingsIn(temporaryFolder(), {}, { LOCALAPPDATA: '/local' })
    expect([cacheFolder(settings, 'win32'), cacheFolder(settings, 'darwin')]).toEqual([
      path.join('/local', 'tcd'),
      expect.stringMatching(/Library.Caches.tcd$/),
    ])
  })
})
