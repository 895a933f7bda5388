import path from 'node:path'
import { XmlBufferInputProvider, XmlDocument, xmlRegisterInputProvider, XsdValidator } from 'libxml2-wasm'
import { expect, test } from 'vitest'
import { deriveApi } from '../../scripts/derive-api.js'
import { deriveClasses } from '../../scripts/derive-classes.js'
import { deriveGrammars } from '../../scripts/derive-grammars.js'
import { jdk } from '../../scripts/tomcats.js'
import { checkSchema } from '../../src/checks/schema.js'
import { readXml } from '../../src/webapp/descriptor.js'
import { servers } from '../support/java.js'
import { entriesOf } from '../support/project.js'
import { FULL_WEB_XML, mutationsOf } from './mutations.js'
import api from '../../data/api.json'
import classes from '../../data/tomcat-classes.json'
import grammars from '../../data/grammars.json'

const { tomcat } = servers['11.0']

test('data/ is what the pinned Tomcats give', () => {
  expect(grammars).toEqual(deriveGrammars(tomcat))
  expect(api).toEqual(deriveApi(Object.values(servers).map((server) => server.tomcat)))
  expect(classes).toEqual(
    deriveClasses(
      Object.values(servers).map((server) => server.tomcat),
      jdk,
    ),
  )
})

const schemas = Object.fromEntries(
  Object.entries(entriesOf(`${tomcat.home}/lib/servlet-api.jar`)).map(([name, bytes]) => [path.basename(name), bytes]),
)
xmlRegisterInputProvider(
  new XmlBufferInputProvider({
    ...schemas,
    'http://www.w3.org/2001/xml.xsd': schemas['xml.xsd'],
    'https://www.w3.org/2001/xml.xsd': schemas['xml.xsd'],
  }),
)

test.each([
  ['2.5', 'http://java.sun.com/xml/ns/javaee'],
  ['3.1', 'http://xmlns.jcp.org/xml/ns/javaee'],
  ['4.0', 'http://xmlns.jcp.org/xml/ns/javaee'],
  ['6.1', 'https://jakarta.ee/xml/ns/jakartaee'],
])('on the structure of a %s descriptor, tcd agrees with libxml2 and the real schema', (version, namespace) => {
  const validator = XsdValidator.fromDoc(XmlDocument.fromBuffer(schemas[`web-app_${version.replace('.', '_')}.xsd`]))
  const isValid = (text) => {
    try {
      validator.validate(XmlDocument.fromString(text))
      return true
    } catch (error) {
      // Names that repeat or refer to nothing, and the shapes of values, are for the other checks.
      return !error.details.some(({ message }) => /not expected|Missing child|enumeration/.test(message))
    }
  }
  const newer =
    version < '4.0'
      ? [
          'request-character-encoding',
          ...(version < '3.0' ? ['async-supported', 'multipart-config', 'cookie-config', 'tracking-mode'] : []),
        ]
      : []
  const full = newer
    .reduce((text, name) => text.replace(new RegExp(`<${name}>.*</${name}>`), ''), FULL_WEB_XML)
    .replace(/xmlns=.*?>/, `xmlns="${namespace}" version="${version}">`)
  const descriptors = [
    { what: 'unchanged', text: full },
    ...mutationsOf(full).filter(
      ({ what }) => !/senseless|(max|timeout|code|supported|only|ignored)\S* emptied/.test(what),
    ),
  ]
  const disagreements = descriptors.filter(
    ({ text }) =>
      isValid(text) !== (checkSchema(readXml('web.xml', Buffer.from(text)), 'web-app', '11.0').length === 0),
  )
  expect([isValid(full), disagreements.map(({ what }) => what)]).toEqual([true, []])
})
