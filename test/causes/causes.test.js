import fs from 'node:fs'
import iconv from 'iconv-lite'
import { expect, test } from 'vitest'
import {
  compiledByServer,
  javac,
  mapping,
  servers,
  servlet,
  servletSource,
  under,
  webXml,
  zipOf,
} from '../support/java.js'
import { project } from '../support/project.js'

const sources = (files) => under('WEB-INF/classes/demo/', files)
const pages = (names, text) => Object.fromEntries([...names].map((name) => [`${name}.jsp`, text]))
const filesOf = ({ places }) => [...new Set(places.map(({ file }) => file.replace(/.*\//, '')))].sort()

async function errorsOf(app, ...args) {
  const { code, findings } = await app.json('compile', ...args)
  expect(code).toBe(1)
  return findings.filter(({ severity }) => severity === 'error')
}

test('sources in another encoding are one finding, whose way out works', async () => {
  const source = (name) =>
    iconv.encode(
      `package demo;\n/** 注文の合計を表示する。 */\npublic class ${name} { public static String s = "合計"; }`,
      'Shift_JIS',
    )
  const app = project({ ...sources({ 'A.java': source('A'), 'B.java': source('B') }), 'index.jsp': '<%= demo.A.s %>' })
  const [found, ...others] = await errorsOf(app)
  expect([found.message, filesOf(found), others]).toEqual([
    expect.stringMatching(/^2 source files /),
    ['A.java', 'B.java'],
    [],
  ])
  await app.ok('compile', `-D${/compile\.encoding=[\w-]+/.exec(found.hint)[0]}`)
  expect(fs.readFileSync(`${app.exploded}/WEB-INF/classes/demo/A.class`, 'utf8')).toContain('合計')
})

test('a source with a byte order mark compiles, as it does in Eclipse', async () => {
  const app = project(sources({ 'A.java': '\ufeffpackage demo; class A {}' }))
  await app.ok('compile')
  expect(fs.existsSync(`${app.exploded}/WEB-INF/classes/demo/A.class`)).toBe(true)
})

test('a page that a sound include breaks is named itself', async () => {
  const app = project({
    'head.jsp': '<%@ page contentType="text/html" %>',
    'home.jsp': '<%@ include file="head.jsp" %>',
    'feed.jsp': '<%@ page contentType="text/xml" %>\n<%@ include file="head.jsp" %>',
  })
  expect(await errorsOf(app)).toMatchObject([
    { file: 'feed.jsp', line: 2, message: expect.stringContaining('head.jsp:1') },
  ])
})

test('a missing package is one finding that comes first, and hides only what follows from it', async () => {
  const app = project({
    ...sources({
      'A.java': 'package demo; class A { int n = "text"; }',
      'B.java':
        'package demo; import org.acme.db.*; class B extends Dao { @Override void open() { query(); } Row row; }',
      'C.java': 'package demo; import org.acme.db.Row; class C { Row row = Row.EMPTY; }',
      'D.java': 'package demo; class D extends B { void run() { query(); } }',
    }),
    'index.jsp': '<%@ page import="org.acme.db.Row" %><% Row row = null; %>',
    'other.jsp': '<%= new demo.C() %>',
  })
  const errors = await errorsOf(app)
  expect(errors).toMatchObject([
    {
      message: 'the package org.acme.db is missing, and 3 files need it',
      hint: expect.stringMatching(/classpath.*build\.tool/),
    },
    { file: 'WEB-INF/classes/demo/A.java', message: expect.stringContaining('incompatible types') },
  ])
  expect(filesOf(errors[0])).toEqual(['B.java', 'C.java', 'D.java', 'index.jsp'])
})

test('what follows from a missing class, an absent JSTL or a missing parent is not shown as its own', async () => {
  const app = project({
    ...sources({
      'A.java': 'package demo; import java.util.Gone; class A { Gone gone = Gone.make(); }',
      'B.java': 'package demo; import java.util.Gone; class B { Object gone = Gone.ALL.first(); }',
      'C.java': 'package demo; import org.acme.*; class C { Object job = new Job() { @Override void run() {} }; }',
    }),
    'a.jsp': '<%@ taglib prefix="c" uri="jakarta.tags.core" %>',
    'b.jsp': '<%@ taglib prefix="f" uri="jakarta.tags.fmt" %>',
  })
  expect((await errorsOf(app)).map(({ message }) => message)).toEqual([
    'cannot find the class java.util.Gone, which 2 files need',
    'the package org.acme is missing, and 1 file needs it',
    expect.stringMatching(/jakarta\.tags\.core.*breaks 2 pages/),
  ])
})

test('a jar with an entry "./" is made to work, and a damaged one is named alone', async () => {
  const classes = await javac('10.1', { 'Row.java': 'package org.acme; public class Row {}' })
  const jar = await zipOf({ 'Q/x': '', ...classes })
  const odd = Buffer.from(jar.toString('latin1').replaceAll(/Q\/(?=x|PK|\x03|[^\w])/g, './'), 'latin1') // eslint-disable-line no-control-regex
  expect(odd.includes('./x')).toBe(true)
  const app = project({
    ...sources({
      'A.java': 'package demo; class A { org.acme.Row row; }',
      'B.java': 'package demo; class B { org.acme.Row row; }',
    }),
    'WEB-INF/lib/acme.jar': odd,
  })
  await app.ok('compile')
  app.write({ 'WEB-INF/lib/acme.jar': jar.subarray(0, -40) })
  expect(await errorsOf(app)).toMatchObject([{ file: 'WEB-INF/lib/acme.jar' }])
})

test('a broken include, tag file or TLD is named once, with the pages that it breaks', async () => {
  const tld = (body) => `<taglib version="2.1"><tlib-version>1</tlib-version><short-name>x</short-name>${body}</taglib>`
  const app = project({
    'WEB-INF/head.jspf': '<% int n = "text"; %>',
    ...pages('abc', '<%@ include file="/WEB-INF/head.jspf" %><%= n %>'),
    'WEB-INF/tags/box.tag': '<% nonsense(); %>',
    ...pages('de', '<%@ taglib prefix="t" tagdir="/WEB-INF/tags" %><t:box/>'),
    'WEB-INF/x.tld': tld('<tag><name>a</name><tag-class>demo.Gone</tag-class><body-content>empty</body-content></tag>'),
    ...pages('fghi', '<%@ taglib prefix="x" uri="/WEB-INF/x.tld" %><x:a/>'),
  })
  const summary = async () =>
    (await errorsOf(app)).map(({ file, message }) => `${file} ${/breaks (\d+) pages/.exec(message)?.[1]}`)
  expect(await summary()).toEqual(['WEB-INF/head.jspf 3', 'WEB-INF/tags/box.tag 2', 'WEB-INF/x.tld 4'])
  app.write({ 'WEB-INF/head.jspf': '<% int n = 1; %>', 'WEB-INF/tags/box.tag': '', 'WEB-INF/x.tld': tld('<tag>') })
  expect(await summary()).toEqual(['WEB-INF/x.tld 4'])
})

test('a source that does not compile gets no sound page blamed', async () => {
  const app = project({
    ...sources({
      'Cart.java': 'package demo; public class Cart { public static int size = "none"; }',
      'Item.java': 'package demo; public clas Item {}',
    }),
    'field.jsp': '<%= demo.Cart.size %>',
    'star.jsp': '<%@ page import="demo.*" %><% for (Item item : new java.util.ArrayList<Item>()) out.print(item); %>',
    'bean.jsp': '<jsp:useBean id="cart" class="demo.Cart"/><%= cart.size %>',
    'heir.jsp': '<%! class Big extends demo.Cart { int twice() { return size * 2; } } %>',
    'WEB-INF/tags/size.tag': '<%= demo.Cart.size %>',
    'tag.jsp': '<%@ taglib prefix="t" tagdir="/WEB-INF/tags" %><t:size/>',
    'broken.jsp': '<%= nonsense %>',
  })
  const errors = await errorsOf(app)
  expect(errors.filter(({ id }) => id !== 'java-error').map(({ file }) => file)).toEqual(['broken.jsp'])
})

test('a class that left the JDK is called that in sources and pages, with what replaced it', async () => {
  const app = project(
    {
      ...sources({
        'A.java': 'package demo; import sun.misc.BASE64Encoder; class A { Object coder = new BASE64Encoder(); }',
        'B.java':
          'package demo; import javax.xml.bind.annotation.adapters.*; class B extends XmlAdapter { @Override void marshal() {} }',
        'C.java': 'package demo; import javax.annotation.PostConstruct; class C { @PostConstruct void start() {} }',
        'D.java':
          'package demo; class D { javax.xml.ws.Service service; org.omg.CORBA.ORB orb; javafx.util.Pair pair; }',
        'E.java': 'package demo; import jdk.nashorn.api.scripting.JSObject; class E { JSObject object; }',
      }),
      'a.jsp': '<%@ page import="sun.misc.*" %><%= new BASE64Encoder() %>',
      'b.jsp': '<%= javax.xml.bind.DatatypeConverter.printInt(1) %>',
      'c.jsp':
        '<%@ page import="com.sun.image.codec.jpeg.*" %><% JPEGImageEncoder e = JPEGCodec.createJPEGEncoder(null); %>',
      'd.jsp': '<%@ page import="javax.activation.DataSource" %><% DataSource source; %>',
    },
    { 'tomcat.version': '10.1' },
  )
  const errors = await errorsOf(app)
  const expected = [
    ['com.sun.image.codec.jpeg left the JDK in Java 9, and 1 file needs it', 'ImageIO'],
    ['javafx.util.Pair left the JDK in Java 11, and 1 file needs it', 'SimpleEntry'],
    ['javax.activation.DataSource left the JDK in Java 11, and 1 file needs it', 'jakarta.activation'],
    ['javax.annotation.PostConstruct left the JDK in Java 11, and 1 file needs it', 'jakarta.annotation'],
    ['javax.xml.bind.DatatypeConverter left the JDK in Java 11, and 2 files need it', 'jaxb-runtime'],
    ['javax.xml.ws.Service left the JDK in Java 11, and 1 file needs it', 'jaxws-rt'],
    ['jdk.nashorn.api.scripting.JSObject left the JDK in Java 15, and 1 file needs it', 'nashorn-core'],
    ['org.omg.CORBA.ORB left the JDK in Java 11, and 1 file needs it', 'corba-orb'],
    ['sun.misc.BASE64Encoder left the JDK in Java 9, and 2 files need it', 'java.util.Base64'],
  ]
  expect(errors.map(({ message, hint }) => [message, hint]).sort()).toEqual(
    expected.map(([message, advice]) => [message, expect.stringContaining(advice)]),
  )
})

test('a class that is internal to the JDK is called that, and no jar is asked for', async () => {
  const match = 'com.sun.org.apache.xerces.internal.impl.xpath.regex.Match'
  const app = project({
    ...sources({
      'A.java': 'package demo; import sun.misc.BASE64Decoder; class A { BASE64Decoder decoder; }',
      'B.java': `package demo;\nimport ${match};\nimport sun.security.util.Length;\nclass B { Match match; Length length; }`,
    }),
    'a.jsp': '<%@ page import="com.sun.gone.internal.Part" %><% Part part; %>',
    'b.jsp': '<%= new sun.io.ByteToCharUTF8() %>',
  })
  for (const args of [[], ['-Dcompile.release=8'], ['-Dcompile.release=11']]) {
    const errors = await errorsOf(app, ...args)
    expect(errors.map(({ hint }) => hint).sort(), args.join()).toEqual([
      ...Array(4).fill(expect.stringContaining('use a public class')),
      'use java.util.Base64',
    ])
  }
})

test('a class that only compile.release hides gets a way out that works', async () => {
  const app = project(sources({ 'A.java': 'package demo; import sun.misc.Unsafe; class A { Unsafe unsafe; }' }))
  expect(await errorsOf(app, '-Dcompile.release=8')).toMatchObject([
    {
      message: 'the package sun.misc is internal to the JDK, so compile.release=8 hides it, and 1 file needs it',
      hint: expect.stringContaining('remove compile.release'),
    },
  ])
  await app.ok('compile')
})

test.each([
  ['javax', '9.0', '4.0', '10.1'],
  ['jakarta', '10.1', '6.0', '9'],
])('a %s application on the other Tomcat gets one finding', async (api, ownLine, version, target) => {
  const inApi = (text) => text.replaceAll('jakarta.', `${api}.`)
  const tag = 'package lib; public class Tag extends jakarta.servlet.jsp.tagext.TagSupport {}'
  const app = project(
    {
      'WEB-INF/web.xml': webXml(servlet('a', 'demo.A') + mapping('a', '/a'), `version="${version}"`),
      ...sources({
        'A.java': inApi(servletSource('A', '1')),
        'B.java': 'package demo; class B extends A { @Override public void init() { log("x"); } }',
        'C.java': inApi('package demo; class C { @jakarta.annotation.Resource Object pool; }'),
      }),
      ...under('WEB-INF/classes/', await javac(ownLine, { 'demo/D.java': servletSource('D', '1') })),
      'WEB-INF/lib/tags.jar': await zipOf({
        ...(await javac(ownLine, { 'lib/Tag.java': tag })),
        'META-INF/x.tld':
          '<taglib version="2.1"><tlib-version>1</tlib-version><short-name>x</short-name><uri>urn:x</uri><tag><name>a</name><tag-class>lib.Tag</tag-class><body-content>empty</body-content></tag></taglib>',
      }),
      'a.jsp': inApi('<%@ page import="jakarta.servlet.http.Part" %><% Part part; %>'),
      'b.jsp': '<%@ taglib prefix="x" uri="urn:x" %><x:a/>',
      'c.jsp': inApi('<%= request.getAttribute(jakarta.servlet.RequestDispatcher.ERROR_MESSAGE) %>'),
    },
    { 'tomcat.version': target },
  )
  for (const command of ['validate', 'compile']) {
    const { code, findings } = await app.json(command)
    expect([code, findings], command).toMatchObject([1, [{ id: 'wrong-servlet-api', severity: 'error' }]])
    expect(filesOf(findings[0])).toEqual(expect.arrayContaining(['A.java', 'D.class', 'tags.jar', 'web.xml']))
  }
})

test('a javax tag library beside a bundled Servlet API is no error of its pages', async () => {
  const validator = 'package lib; public class Rules extends jakarta.servlet.jsp.tagext.TagLibraryValidator {}'
  const app = project(
    {
      'WEB-INF/lib/jsp-api.jar': fs.readFileSync(`${servers['9.0'].tomcat.home}/lib/jsp-api.jar`),
      'WEB-INF/lib/tags.jar': await zipOf({
        ...(await javac('9.0', { 'lib/Rules.java': validator })),
        'META-INF/x.tld':
          '<taglib version="2.1"><tlib-version>1</tlib-version><short-name>x</short-name><uri>urn:x</uri><validator><validator-class>lib.Rules</validator-class></validator></taglib>',
      }),
      ...pages('ab', '<%@ taglib prefix="x" uri="urn:x" %>'),
    },
    { 'tomcat.version': '10.1' },
  )
  expect(await errorsOf(app)).toMatchObject([{ id: 'wrong-servlet-api', file: 'WEB-INF/lib/tags.jar' }])
})

test.each(Object.keys(servers))(
  'on Tomcat %s, a page that reads its dependants answers as uncompiled',
  async (line) => {
    const list = '<%= _jspx_dependants.keySet() %>'
    const app = project(
      {
        'part.jspf': '',
        'field.jsp': `<%@ include file="part.jspf" %>${list}`,
        'getter.jsp': '<%= getDependants() %>',
        'WEB-INF/tags/list.tag': `<%@ include file="/part.jspf" %>${list}`,
        'tag.jsp': '<%@ taglib prefix="t" tagdir="/WEB-INF/tags" %><t:list/>',
        'plain.jsp': '<%@ include file="part.jspf" %>plain',
      },
      { server: servers[line] },
    )
    await app.ok('deploy')
    const answers = await Promise.all(['field', 'getter', 'tag', 'plain'].map((page) => app.get(`/${page}.jsp`)))
    expect(answers.map(({ body }) => body)).toEqual(['[/part.jspf]', 'null', '[/part.jspf]', 'plain'])
    expect(compiledByServer(servers[line], app.path).join()).not.toContain('plain')
  },
)
