import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { init } from '../../../src/tasks/init.js'
import { readTree } from '../../../src/webapp/tree.js'
import { NOWHERE, settingsIn, temporaryFolder, writeFiles } from '../../support/project.js'

/** Runs init on `files`, and gives its settings, its warnings and what a WAR would be made of. */
async function initialise(files, { given = {}, from = '.', choose } = {}) {
  const root = temporaryFolder()
  writeFiles(root, files)
  const folder = path.join(root, from)
  const warnings = []
  const events = { warn: (text) => warnings.push(text) }
  const { settings } = await init({ settings: settingsIn(folder, { url: NOWHERE, ...given }), events }, choose)
  const written = settingsIn(folder)
  const tree = await readTree(settings.webapp && written.get('webapp'), written)
  const origins = Object.fromEntries([...tree.files].map(([name, file]) => [name, fs.readFileSync(file.path, 'utf8')]))
  return { settings, warnings, origins, sources: tree.sources.map(({ name }) => name) }
}

/** Files that each hold their own name. */
const named = (...names) => Object.fromEntries(names.map((name) => [name, name]))

describe('IntelliJ', () => {
  const webFacet = (more = '') => `<component name="FacetManager"><facet type="web" name="Web"><configuration>
    <webroots><root url="file://$MODULE_DIR$/web" relative="/"/></webroots>${more}</configuration></facet></component>`
  const module = (facet, entries = '', level = '') => `<module>${facet}<component name="NewModuleRootManager" ${level}>
    <content><sourceFolder url="file://$MODULE_DIR$/src"/><sourceFolder url="file://$MODULE_DIR$/test" isTestSource="true"/></content>
    ${entries}</component></module>`
  const library = (name, inside) =>
    `<component name="libraryTable"><library name="${name}">${inside}</library></component>`
  const classes = (url) => `<CLASSES><root url="${url}"/></CLASSES>`
  const uses = (name) => `<orderEntry type="library" name="${name}" level="project"/>`
  const SHOP = named('web/web/WEB-INF/web.xml', 'web/src/Home.java')

  test.each([
    ['the project', {}, 'web/web'],
    ['the project, with the module as --webapp', { given: { webapp: 'web' } }, 'web/web'],
    ['the module', { from: 'web' }, 'web'],
  ])("a module's sources and web.xml stay private when init runs in %s", async (_, options, webapp) => {
    const found = await initialise(
      { ...SHOP, 'web/web.iml': module(webFacet(), '', 'LANGUAGE_LEVEL="JDK_11"') },
      options,
    )
    expect(found).toMatchObject({ settings: { webapp, 'compile.release': '11' }, warnings: [] })
    expect(Object.keys(found.origins)).toEqual(['WEB-INF/web.xml'])
    expect(found.sources).toHaveLength(1)
  })

  test('the artifact decides what is packed', async () => {
    const descriptor = '<deploymentDescriptor name="context.xml" url="file://$MODULE_DIR$/tomcat.xml"/>'
    const found = await initialise({
      ...SHOP,
      ...named(
        'core/src/Core.java',
        'jars/a.jar',
        'jars/notes.txt',
        'driver.jar',
        'web/tomcat.xml',
        'prod.ini',
        'art/logo.png',
      ),
      'web/web.iml': module(webFacet(`<descriptors>${descriptor}</descriptors>`), uses('jars') + uses('driver')),
      'core/core.iml': module('', '', 'LANGUAGE_LEVEL="JDK_17_PREVIEW"'),
      '.idea/misc.xml': '<project><component name="ProjectRootManager" languageLevel="JDK_1_8"/></project>',
      '.idea/libraries/jars.xml': library(
        'jars',
        `${classes('file://$PROJECT_DIR$/jars')}<jarDirectory url="file://$PROJECT_DIR$/jars"/>`,
      ),
      '.idea/libraries/driver.xml': library('driver', classes('jar://$PROJECT_DIR$/driver.jar!/')),
      '.idea/artifacts/shop.xml': `<component name="ArtifactManager"><artifact type="exploded-war" name="shop"><root id="root">
        <element id="javaee-facet-resources" facet="web/web/Web"/>
        <element id="directory" name="img"><element id="dir-copy" path="$PROJECT_DIR$/art"/></element>
        <element id="directory" name="WEB-INF">
          <element id="file-copy" path="$PROJECT_DIR$/prod.ini" output-file-name="shop.ini"/>
          <element id="directory" name="classes"><element id="module-output" name="web"/></element>
          <element id="directory" name="lib">
            <element id="library" level="project" name="jars"/>
            <element id="archive" name="core.jar"><element id="module-output" name="core"/></element>
          </element>
        </element></root></artifact></component>`,
    })
    expect(found.origins).toEqual({
      'META-INF/context.xml': 'web/tomcat.xml',
      'WEB-INF/lib/a.jar': 'jars/a.jar',
      'WEB-INF/shop.ini': 'prod.ini',
      'WEB-INF/web.xml': 'web/web/WEB-INF/web.xml',
      'img/logo.png': 'art/logo.png',
    })
    expect(found).toMatchObject({
      settings: { sources: 'web/src,core/src', classpath: 'driver.jar', 'compile.release': '17' },
      warnings: [expect.stringContaining('does not pack the library driver')],
    })
  })

  test('with no artifact, a needed module brings its libraries, and one from Maven says how to fetch it', async () => {
    const fromMaven = `<properties maven-id="test.absent:json:1"/>${classes('jar://$MAVEN_REPOSITORY$/test/absent/json/1/json-1.jar!/')}`
    const found = await initialise({
      ...SHOP,
      ...named('core/src/Core.java', 'a.jar'),
      'web/web.iml': module(webFacet(), `<orderEntry type="module" module-name="core"/>${uses('json')}`),
      'core/core.iml': module('', uses('a')),
      '.idea/libraries/a.xml': library('a', classes('jar://$PROJECT_DIR$/a.jar!/')),
      '.idea/libraries/json.xml': library('json', fromMaven),
    })
    expect(found.settings).toMatchObject({ sources: 'web/src,core/src', 'war.libraries': 'a.jar' })
    expect(found.warnings[0]).toContain('mvn dependency:get -Dartifact=test.absent:json:1')
  })

  test("a library from Maven is packed from the user's repository, by a path that others can use", async () => {
    const home = temporaryFolder('home')
    writeFiles(home, { '.m2/repository/shop/json-1.jar': 'from Maven' })
    const homedir = vi.spyOn(os, 'homedir').mockReturnValue(home)
    onTestFinished(() => homedir.mockRestore())
    const found = await initialise({
      ...SHOP,
      'web/web.iml': module(webFacet(), uses('json')),
      '.idea/libraries/json.xml': library('json', classes('jar://$MAVEN_REPOSITORY$/shop/json-1.jar!/')),
    })
    expect(found.settings['war.libraries']).toBe('~/.m2/repository/shop/json-1.jar')
    expect(found.origins['WEB-INF/lib/json-1.jar']).toBe('from Maven')
  })

  test('several web modules are listed, and the chosen one brings its own sources', async () => {
    const files = {
      ...SHOP,
      ...named('admin/web/index.jsp', 'admin/src/Admin.java'),
      'web/web.iml': module(webFacet()),
      'admin/admin.iml': module(webFacet()),
    }
    await expect(initialise(files)).rejects.toThrow('admin/web, web/web')
    for (const options of [{ choose: async (_, [first]) => first }, { given: { 'build.tool.module': 'admin' } }])
      expect((await initialise(files, options)).settings).toMatchObject({ webapp: 'admin/web', sources: 'admin/src' })
  })

  test('a module that Maven builds is left to Maven', async () => {
    const files = { ...SHOP, 'web/web.iml': module(webFacet()), 'web/pom.xml': '<project/>' }
    await expect(initialise(files)).rejects.toMatchObject({ hint: expect.stringContaining('a project (web)') })
  })

  test('a module with no web facet gives its sources, and a web root around them does not publish them', async () => {
    const found = await initialise({
      ...named('WEB-INF/web.xml', 'src/Home.java', 'src/db.ini'),
      'shop.iml': module(''),
    })
    expect(Object.keys(found.origins)).toEqual(['WEB-INF/classes/db.ini', 'WEB-INF/web.xml'])
    expect(found.sources).toEqual(['src/Home.java'])
  })
})

describe('Ant', () => {
  const FILES = named(
    'pages/index.jsp',
    'pages/drafts/new.jsp',
    'etc/prod.xml',
    'lib/a.jar',
    'lib/server.jar',
    'java/Home.java',
    'java/app.ini',
    'build/classes/Old.class',
  )
  const build = (
    tasks,
  ) => `<project default="all"><property file="build.properties"/><property name="out" value="build"/>
    <path id="jars"><fileset dir="lib"/></path>
    <target name="all" depends="compile,pack"/><target name="clean"><delete dir="\${out}"/></target>
    <target name="compile">
      <javac srcdir="java" destdir="\${out}/classes" target="\${level}" encoding="GBK" classpathref="jars"/>
      <copy todir="\${out}/classes"><fileset dir="java" excludes="**/*.java"/></copy>
    </target>
    <target name="pack">${tasks}</target></project>`
  const DIRECT = `<war destfile="shop.war" webxml="etc/prod.xml">
    <fileset dir="pages" excludes="drafts/"/><lib dir="lib"><exclude name="server.jar"/></lib><classes dir="build/classes"/>
  </war>`
  const STAGED = `<copy todir="build/war"><fileset dir="pages"/></copy>
    <copy file="etc/prod.xml" tofile="build/war/WEB-INF/web.xml"/><copy file="lib/a.jar" todir="build/war/WEB-INF/lib"/>
    <jar destfile="build/war/WEB-INF/lib/shop.jar" basedir="build/classes"/>
    <jar destfile="shop.war" basedir="build/war" excludes="drafts/**"/>`

  test.each([
    ['takes its parts from several folders', DIRECT],
    ['packs a folder that other tasks fill', STAGED],
  ])('a build that %s gives the same files', async (_, tasks) => {
    const found = await initialise({ ...FILES, 'build.xml': build(tasks), 'build.properties': 'level=1.6' })
    expect(found.origins).toEqual({
      'WEB-INF/classes/app.ini': 'java/app.ini',
      'WEB-INF/lib/a.jar': 'lib/a.jar',
      'WEB-INF/web.xml': 'etc/prod.xml',
      'index.jsp': 'pages/index.jsp',
    })
    expect(found).toMatchObject({
      settings: { webapp: 'pages', classpath: 'lib/server.jar', 'compile.release': '8', 'compile.encoding': 'GBK' },
      sources: ['java/Home.java'],
      warnings: [],
    })
  })

  test("a WAR from the project's root holds only what the patterns choose", async () => {
    const war = '<war destfile="shop.war" basedir="." includes="*.jsp" webxml="etc/prod.xml"/>'
    const more = named('index.jsp', '.github/ci.yml', 'dist/old.zip')
    const { origins } = await initialise({ ...FILES, ...more, 'build.xml': build(war) })
    expect(Object.keys(origins).filter((name) => !name.startsWith('WEB-INF/'))).toEqual(['index.jsp'])
  })

  test.each([
    ['runs <replace>', `<replace dir="build" token="a" value="b"/>${DIRECT}`],
    ['packs fetched, which', DIRECT.replace('<classes', '<lib dir="fetched"/><classes')],
    ['has <filterset> in <copy>', STAGED.replace('</copy>', '<filterset/></copy>')],
    ['packs etc/gone.xml, which', DIRECT.replace('prod', 'gone')],
  ])('what no setting can say is named: %s', async (words, tasks) => {
    const { warnings } = await initialise({ ...FILES, 'build.xml': build(tasks) })
    expect(warnings).toEqual([expect.stringMatching(new RegExp(`${words}.*build.command=ant pack`))])
  })
})

describe('with no metadata', () => {
  test.each([
    ['site', ['web/logo.png', 'site/WEB-INF/web.xml']],
    ['WebContent', ['src/main/webapp/old.html', 'WebContent/WEB-INF/web.xml', 'build/x/WEB-INF/web.xml']],
    ['web/web', ['web/src/Home.java', 'web/web/WEB-INF/web.xml']],
  ])('WEB-INF in %s wins over a usual name', async (webapp, names) => {
    expect(await initialise(named(...names))).toMatchObject({ settings: { webapp }, warnings: [] })
  })

  test('several folders with WEB-INF are listed', async () => {
    await expect(initialise(named('web/WEB-INF/web.xml', 'site/WEB-INF/web.xml'))).rejects.toThrow('web, site')
  })

  test('tomcat.version is written only when it is given', async () => {
    const files = { 'web/index.jsp': '<%@ page import="javax.servlet.http.*" %>' }
    expect((await initialise(files)).settings).not.toHaveProperty(['tomcat.version'])
    expect((await initialise(files, { given: { 'tomcat.version': '11' } })).settings['tomcat.version']).toBe('11')
  })
})

describe.each(['pom.xml', '.classpath', 'shop.iml', 'build.xml'])('%s', (name) => {
  test.each([
    ['', 'it is empty'],
    ['<open', 'the XML is not well-formed'],
    ['<html/>', 'it starts with <html>'],
  ])('is named with its fault when it holds "%s"', async (content, fault) => {
    const message = `${name} cannot be read: ${fault}`
    const { warnings } = await initialise({ [name]: content, 'web/index.jsp': '' })
    expect(warnings).toEqual([expect.stringContaining(message)])
    await expect(initialise({ [name]: content })).rejects.toThrow(message)
  })
})
