import iconv from 'iconv-lite'
import { expect, test } from 'vitest'
import { readJavaSource } from '../../../src/webapp/java-source.js'
import { sourceLine } from '../../../src/webapp/source-line.js'
import { readXml } from '../../../src/webapp/descriptor.js'

const declared = (encoding, text) => `<?xml version="1.0" encoding="${encoding}"?>\r\n<a>${text}</a>`

test.each([
  ['UTF-8', 'utf-8', '订单 é', true],
  ['UTF-16', 'utf-16le', '订单 é', true],
  ['UTF-16BE', 'utf-16be', '订单 é', false],
  ['UTF-32', 'utf-32be', '订单 é', true],
  ['ISO-8859-1', 'latin1', 'Café', false],
  ['ISO8859_15', 'iso-8859-15', '5 €', false],
  ['Cp1252', 'cp1252', '5 €', false],
  ['GBK', 'gbk', '订单', false],
  ['MS932', 'shift_jis', '注文', false],
  ['EUC-KR', 'euc-kr', '주문', false],
  ['KOI8-R', 'koi8-r', 'заказ', false],
])('a descriptor in %s is read', (name, codec, text, addBOM) => {
  const bytes = iconv.encode(declared(name, text), codec, { addBOM })
  expect(readXml('web.xml', bytes).root.text).toBe(text)
})

test('so is one in EBCDIC', () => {
  const bytes = Buffer.from('4c6fa7949340a58599a28996957e7ff14bf07f6f6e254c816e514c61816e', 'hex')
  expect(readXml('web.xml', bytes).root.text).toBe('é')
})

const laughs = Array.from({ length: 12 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join('')

test.each([
  ['size', `<a>${' '.repeat(10_000_001)}</a>`],
  ['nesting', `${'<a>'.repeat(201)}${'</a>'.repeat(201)}`],
  ['nesting that would overflow the stack', '<a>'.repeat(500_000)],
  ['entity expansion', `<!DOCTYPE a [<!ENTITY e0 "ha">${laughs}]><a b="&e12;"/>`],
  ['an entity that holds itself', '<!DOCTYPE a [<!ENTITY e "&e;">]><a>&e;</a>'],
])('the limit on %s holds', (_, text) => {
  expect(readXml('web.xml', Buffer.from(text))).toMatchObject({ id: 'xml-limit', severity: 'error' })
})

test.each([
  '<Resource username="u" password="hush" maxActive="1"/>',
  "<Resource connectionPassword = 'hu\"shush' maxActive='1'/>",
  '<Resource pasword="hush"/>',
  '<Resource password="a&hush;b"/>',
  '<Resource password="a"hush" name="x"/>',
  '<Resource password="a<hush name="x"/>',
  '<Resource password=hush name="x"/>',
  '<Resource url="jdbc:mysql://db/shop?user=u&password=a&hush"/>',
  '<Resource url="jdbc:postgresql://u:hush@db/shop"/>',
  '<Resource url="jdbc:oracle:thin:scott/hush@db"/>',
  '<Resource connectionProperties="user=u;PWD=hush"/>',
  '<Environment name="db/password" value="hush"/>',
  '<Parameter value="hush" name="api.secret"/>',
  '<Environment name="mail/password"\n  value="hush"/>',
  '<Resource password=\n  "hush"/>',
  '<param-name>db.password</param-name>\n<param-value>hush</param-value>',
  '<data-source><password>hush</password></data-source>',
])('no password shows in %j', (text) => {
  expect(sourceLine(text, text.split('\n').length, true)).not.toContain('hush')
  expect(JSON.stringify(readXml('context.xml', Buffer.from(text)).message ?? '')).not.toContain('hush')
})

test('the rest of a line with a password is still shown', () => {
  expect(sourceLine('<Resource password="hush" maxActive="1"/>', 1, true)).toBe(
    '<Resource password="***" maxActive="1"/>',
  )
})

test('classes and annotations are read from a source, but not from its comments or strings', () => {
  const source = `package a.b; import jakarta.servlet.annotation.*; // javax.servlet, class No
    @WebServlet(name = "one", urlPatterns = {"/a", /* "/no", */ "/b/*"}, initParams = @WebInitParam(name = "x", value = "/no"))
    public class One { String s = "class No {"; Class<?> c = One.class; @WebServlet("/c" + D) static class Inner {} } @WebFilter("/*") class Two {}`
  expect(
    readJavaSource(source).map(({ name, apis, components }) =>
      [name, ...apis, ...components.flatMap((each) => [each.name, ...each.patterns])].join(' '),
    ),
  ).toEqual(['a.b.One jakarta one /a /b/*', 'a.b.One$Inner jakarta a.b.One$Inner', 'a.b.Two jakarta a.b.Two /*'])
})
