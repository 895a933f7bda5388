// The benchmark's application: node bench/make-app.js DIR [PAGES=500] [LIB_MB=0]. The same on every run.
import { createCipheriv } from 'node:crypto'
import path from 'node:path'
import { writeFile } from '../lib/support/files.js'
import { writeArchive } from '../lib/war/write.js'

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n))

export const pageName = (n) => `s${String(Math.floor(n / 50)).padStart(2, '0')}/p${n}.jsp`

/** Each page has an include, a bean, and six rows of a tag file, EL and scriptlets. The jars do not compress. */
export async function makeApp(folder, pages = 500, libraryMegabytes = 0) {
  const stream = createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16))
  const noise = (length) => stream.update(Buffer.alloc(length))
  const random = () => noise(4).readUInt32LE() / 2 ** 32
  const row = (n, r) =>
    `<t:card title="row ${r}"><p>${random().toFixed(12)} \${param.q} \${${r} + ${n}}</p></t:card>\n<% total += shop.Price${(n + r) % 20}.of(${r}); %><td><%= total %></td>\n`
  const page = (n) => `<%@ page contentType="text/html; charset=UTF-8" %><%@ taglib prefix="t" tagdir="/WEB-INF/tags" %>
<%@ include file="/WEB-INF/jspf/head${n % 10}.jspf" %>
<jsp:useBean id="list" class="java.util.ArrayList"/><% int total = 0; %>
${times(6, (r) => row(n, r)).join('')}<footer>page ${n} total <%= total %></footer>\n`
  const files = [
    [
      'WEB-INF/web.xml',
      '<web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"\n  xsi:schemaLocation="https://jakarta.ee/xml/ns/jakartaee https://jakarta.ee/xml/ns/jakartaee/web-app_6_0.xsd" version="6.0">\n  <display-name>bench</display-name>\n</web-app>\n',
    ],
    ['META-INF/context.xml', '<Context/>\n'],
    ['index.html', '<h1>bench</h1>\n'],
    [
      'WEB-INF/tags/card.tag',
      '<%@ attribute name="title" required="true" %><section><h2>${title}</h2><jsp:doBody/></section>\n',
    ],
    ...times(10, (n) => [
      `WEB-INF/jspf/head${n}.jspf`,
      `<header>section ${n} \${pageContext.request.contextPath}</header>\n`,
    ]),
    ...times(20, (n) => [
      `WEB-INF/classes/shop/Price${n}.java`,
      `package shop;\npublic class Price${n} { public static int of(int n) { return n * ${n + 1}; } }\n`,
    ]),
    ...times(pages, (n) => [pageName(n), page(n)]),
    ...times(200, (n) => [
      `static/app${n}.js`,
      times(400, (v) => `export const v${v} = ${Math.floor(random() * 1e6)};\n`).join(''),
    ]),
  ]
  for (const [name, text] of files) writeFile(path.join(folder, name), text)
  for (let n = 0; n < libraryMegabytes / 2; n++) {
    const jar = path.join(folder, `WEB-INF/lib/dep${n}.jar`)
    writeFile(jar, '')
    await writeArchive(jar, [{ name: `dep${n}/data.bin`, content: noise(2 << 20) }], { compress: false })
  }
}

if (process.argv[1] === import.meta.filename) await makeApp(process.argv[2], ...process.argv.slice(3).map(Number))
