import fs from 'node:fs'
import iconv from 'iconv-lite'
import { expect, test } from 'vitest'
import { javac, zipOf } from '../support/java.js'
import { entriesOf } from '../support/project.js'
import { checkout, words } from './support.js'

const jarOf = async (name) => zipOf(await javac('10.1', { [`${name}.java`]: words(name.toLowerCase(), name) }))
const COMMON = {
  'site/index.jsp':
    '<%@ page contentType="text/plain;charset=UTF-8" %><%= shop.Words.get() %> <%= shop.Packed.get() %> <%= java.util.ResourceBundle.getBundle("app").getString("word") %>',
  'java/shop/Words.java': iconv.encode(`${words('Größe')} class Uses { Provided provided; }`, 'windows-1252'),
  'config/app.properties': 'word=config',
  'libs/packed.jar': await jarOf('Packed'),
  'libs/provided.jar': await jarOf('Provided'),
  'tools/Forgotten.java': 'class Forgotten {}',
}

const ECLIPSE = {
  '.classpath': `<classpath>
    <classpathentry kind="src" path="java"/><classpathentry kind="src" path="config"/>
    <classpathentry kind="con" path="org.eclipse.jdt.launching.JRE_CONTAINER"/>
    <classpathentry kind="lib" path="libs\\packed.jar">
      <attributes><attribute name="org.eclipse.jst.component.dependency" value="/WEB-INF/lib"/></attributes>
    </classpathentry>
    <classpathentry kind="lib" path="libs/provided.jar"/><classpathentry kind="lib" path="D:\\jars\\driver.jar"/>
  </classpath>`,
  '.settings/org.eclipse.wst.common.component':
    '<project-modules><wb-module><wb-resource deploy-path="/" source-path="/site"/></wb-module></project-modules>',
  '.settings/org.eclipse.jdt.core.prefs': 'org.eclipse.jdt.core.compiler.compliance=11',
  '.settings/org.eclipse.core.resources.prefs': 'encoding/<project>=windows-1252',
}

const NETBEANS = {
  'nbproject/project.properties': String.raw`web.docbase.dir=site
src.dir=java
src.config.dir=.\\config
source.encoding=windows-1252
javac.source=11
file.reference.packed.jar=libs\\packed.jar
file.reference.provided.jar=libs/provided.jar
file.reference.driver.jar=D:\\jars\\driver.jar
javac.classpath=${['packed', 'provided', 'driver'].map((name) => `\${file.reference.${name}.jar}`).join(':\\\n  ')}`,
  'nbproject/project.xml': `<project><configuration><data>
    <web-module-libraries>
      <library><file>\${file.reference.packed.jar}</file><path-in-war>WEB-INF/lib</path-in-war></library>
      <library><file>\${file.reference.provided.jar}</file></library>
    </web-module-libraries>
    <source-roots><root id="src.dir"/><root id="src.config.dir"/></source-roots>
  </data></configuration></project>`,
}

const jarEntry = (jar, scope) =>
  `<orderEntry type="module-library" scope="${scope}"><library><CLASSES><root url="jar://${jar}!/"/></CLASSES></library></orderEntry>`
const INTELLIJ = {
  'shop.iml': `<module>
    <component name="FacetManager"><facet type="web" name="Web"><configuration>
      <webroots><root url="file://$MODULE_DIR$/site" relative="/"/></webroots>
    </configuration></facet></component>
    <component name="NewModuleRootManager" LANGUAGE_LEVEL="JDK_11">
      <content><sourceFolder url="file://$MODULE_DIR$/java"/><sourceFolder url="file://$MODULE_DIR$/config"/></content>
      ${jarEntry('$MODULE_DIR$/libs/packed.jar', 'COMPILE')}${jarEntry('$MODULE_DIR$/libs/provided.jar', 'PROVIDED')}
      ${jarEntry('D:\\jars\\driver.jar', 'RUNTIME')}
    </component>
  </module>`,
  '.idea/encodings.xml':
    '<project><component name="Encoding"><file url="PROJECT" charset="windows-1252"/></component></project>',
}

test.each([
  ['IntelliJ', INTELLIJ],
  ['Eclipse', ECLIPSE],
  ['NetBeans', NETBEANS],
])("init reads %s's metadata, and names what it leaves out", async (_, metadata) => {
  const app = checkout({ ...COMMON, ...metadata })
  expect(await app.init()).toMatchObject({
    settings: {
      webapp: 'site',
      sources: 'java,config',
      'compile.release': '11',
      'compile.encoding': 'windows-1252',
      'war.libraries': 'libs/packed.jar',
      classpath: 'libs/provided.jar',
    },
    warnings: [expect.stringContaining('D:\\jars\\driver.jar'), expect.stringContaining('1 Java source in tools')],
  })
  await app.ok('deploy')
  expect(await app.text()).toBe('Größe packed config')
  expect(Object.keys(entriesOf(app.war)).filter((name) => name.endsWith('.jar'))).toEqual(['WEB-INF/lib/packed.jar'])
})

test('metadata that cannot be read is named, and the usual places are tried', async () => {
  const app = checkout({ '.classpath': '<classpath', 'WebContent/index.jsp': '', 'src/shop/Words.java': words('') })
  expect(await app.init()).toMatchObject({
    settings: { webapp: 'WebContent', sources: 'src' },
    warnings: [expect.stringContaining('.classpath cannot be read')],
  })
  expect(fs.existsSync(app.file('deployer.properties'))).toBe(true)
})
