import fs from 'node:fs'
import { expect, test } from 'vitest'
import { checked } from '../support/checks.js'
import { artifact, javac, mapping, servers, servlet, servletSource, under, webXml, zipOf } from '../support/java.js'
import { project, temporaryFolder, withoutJava } from '../support/project.js'

const CLASSES = 'WEB-INF/classes/'
const at = (name) => `@jakarta.servlet.annotation.WebServlet("/${name}")`
const calling = (name, answer) => ({ [`demo/${name}.java`]: servletSource(name, answer, at(name)) })

const WRAPPER = `package demo;
import jakarta.servlet.http.*;
public class Wrapper extends HttpServletResponseWrapper {
  public Wrapper(HttpServletResponse response) { super(response); }
}`
const PASSING_ON = WRAPPER.replace(/}$/, 'public String encodeUrl(String url) { return super.encodeUrl(url); } }')
const JAXB = 'javax.xml.bind.DatatypeConverter.printInt(1)'

/** What validate says of links, on a machine with no Java, no network and an empty cache. */
async function linksOf(files, settings) {
  const env = { ...withoutJava(), TCD_CACHE: temporaryFolder('cache'), TCD_OFFLINE: 'true' }
  const { findings } = await project(files, settings).json('validate', env)
  return findings.filter(({ id }) => /^missing-(api|jdk-package)$/.test(id))
}

const messagesOf = async (...args) => (await linksOf(...args)).map(({ message }) => message)

test.each(['10.1', '11.0'])('the classes that are named are those that fail on Tomcat %s', async (line) => {
  const sources = {
    ...calling('Encode', 'response.encodeUrl("x")'),
    ...calling('Inherited', 'new Wrapper(response).encodeRedirectUrl("x")'),
    ...calling('Session', 'request.getSession().getValue("x")'),
    ...calling('Utils', 'HttpUtils.getRequestURL(request)'),
    ...calling('Made', 'new jakarta.servlet.UnavailableException(this, "x")'),
    ...calling('Cause', 'new jakarta.servlet.jsp.JspException("x").getRootCause()'),
    ...calling('Bind', JAXB),
    ...calling(
      'Fine',
      'new Wrapper(response).encodeURL("x") + new jakarta.servlet.ServletException("x").getRootCause()',
    ),
    'demo/Single.java': servletSource('Single', '1', at('Single')).replace(
      'HttpServlet {',
      'HttpServlet implements jakarta.servlet.SingleThreadModel {',
    ),
    'demo/Wrapper.java': WRAPPER,
  }
  const files = under(CLASSES, await javac('9.0', sources))
  const app = project(files, { server: servers[line], convert: 'jakarta' })
  const deployed = await app.json('deploy')
  expect(deployed.code).toBe(0)

  const failing = []
  for (const name of ['Bind', 'Cause', 'Encode', 'Fine', 'Inherited', 'Made', 'Session', 'Single', 'Utils'])
    if ((await app.get(`/${name}`)).status !== 200) failing.push(`${CLASSES}demo/${name}.class`)
  expect(failing).toHaveLength(line === '11.0' ? 8 : 7)
  expect(deployed.findings.map(({ file }) => file)).toEqual(failing)
  expect((await linksOf(files, { convert: 'jakarta', 'tomcat.version': line })).map(({ file }) => file)).toEqual(
    failing,
  )
  expect(deployed.findings.find(({ file }) => file.includes('Encode'))).toMatchObject({
    id: 'missing-api',
    severity: 'warning',
    message: `demo.Encode uses HttpServletResponse.encodeUrl(String), which Tomcat ${line} does not have`,
    hint: 'use encodeURL',
  })
  expect(await messagesOf(files, { 'tomcat.version': '9' })).toEqual([
    'demo.Bind uses javax.xml.bind.DatatypeConverter, which left the JDK in Java 11',
  ])
})

test('what only a later Tomcat has is named, but not what a class inherits from the JDK', async () => {
  const sources = {
    ...calling('New', 'request.getSession().getAccessor()'),
    'demo/Streams.java': `package demo; class Streams {
      void use(jakarta.servlet.ServletInputStream in, jakarta.servlet.ServletOutputStream out) throws Exception {
        in.readAllBytes(); out.close(); out.flush(); in.toString();
      } }`,
  }
  const files = under(CLASSES, await javac('11.0', sources, '17'))
  expect(await linksOf(files, { 'tomcat.version': '11' })).toEqual([])
  const findings = await linksOf(files, { 'tomcat.version': '10.1' })
  expect(findings.map(({ message }) => message)).toContain(
    'demo.New uses HttpSession.getAccessor(), which Tomcat 10.1 does not have',
  )
  for (const { file, hint } of findings)
    expect([file, hint]).toEqual([`${CLASSES}demo/New.class`, expect.stringContaining('Tomcat 11.0')])
})

test('a package that left the JDK may come from the application, classpath or provided', async () => {
  const files = under(CLASSES, await javac('9.0', calling('Bind', JAXB)))
  const jar = await artifact('jakarta.xml.bind:jakarta.xml.bind-api:2.3.3')
  const [found] = await linksOf(files)
  expect(found).toMatchObject({ id: 'missing-jdk-package', hint: expect.stringContaining('jakarta.xml.bind-api 2.3') })
  expect(await linksOf({ ...files, 'WEB-INF/lib/bind.jar': fs.readFileSync(jar) })).toEqual([])
  expect(await linksOf(files, { classpath: jar })).toEqual([])
  expect(await linksOf(files, { provided: 'javax.xml.bind' })).toEqual([])
})

test("a library's calls are named, but not those that it passes on or guards", async () => {
  const jarOf = async (sources) => zipOf(await javac('9.0', sources))
  const files = {
    'WEB-INF/web.xml': webXml(
      ['Encode', 'Also', 'Guarded'].map((name) => servlet(name, `demo.${name}`) + mapping(name, `/${name}`)).join(''),
    ),
    'index.jsp': '<%= new demo.Wrapper(response) %>',
    'WEB-INF/lib/calls.jar': await jarOf({
      'demo/Encode.java': servletSource('Encode', `response.encodeUrl(${JAXB})`),
      'demo/Also.java': servletSource('Also', 'response.encodeUrl("x")'),
    }),
    'WEB-INF/lib/harmless.jar': await jarOf({
      'demo/Wrapper.java': PASSING_ON,
      'demo/Guarded.java': servletSource(
        'Guarded',
        `getClass().getResource("javax.xml.bind.Binder") == null ? "" : ${JAXB}`,
      ),
    }),
  }
  expect(await messagesOf(files, { convert: 'jakarta' })).toEqual([
    'demo.Also and 1 more in the jar use HttpServletResponse.encodeUrl(String), which Tomcat 10.1 does not have',
    'demo.Encode uses javax.xml.bind.DatatypeConverter, which left the JDK in Java 11',
  ])
})

test("a library's class is named once the application reaches it, in whichever way", async () => {
  const classes = await javac('9.0', {
    'lib/xml/Adapter.java': `package lib.xml; @org.springframework.stereotype.Service public class Adapter { Object text = ${JAXB}; }`,
    'org/springframework/stereotype/Service.java':
      'package org.springframework.stereotype; public @interface Service {}',
    'lib/xml/Plain.java': 'package lib.xml; public class Plain {}',
    'front/Door.java': 'package front; public class Door { Object adapter = new lib.xml.Adapter(); }',
    'demo/User.java': 'package demo; class User { Object door = new front.Door(); }',
    'demo/Other.java': 'package demo; class Other { Object plain = new lib.xml.Plain(); }',
  })
  const below = (folder) => Object.fromEntries(Object.entries(classes).filter(([name]) => name.startsWith(folder)))
  const unreached = {
    'WEB-INF/lib/xml.jar': await zipOf({ ...below('lib/'), 'META-INF/services/spi.Codec': 'lib.xml.Adapter' }),
    'WEB-INF/lib/front.jar': await zipOf(below('front/')),
    ...under(CLASSES, below('demo/Other')),
  }
  const ways = {
    'a class, through another jar': under(CLASSES, below('demo/User')),
    'a source': { [`${CLASSES}demo/A.java`]: 'package demo; import front.*; class A { Door door; }' },
    'a page': { 'index.jsp': '<%@ page import="lib.xml.*" %><%= new Adapter() %>' },
    'a bean': { 'WEB-INF/beans.xml': '<beans><bean class="front.Door"/></beans>' },
    'a scan': { 'WEB-INF/beans.xml': '<beans><component-scan base-package="lib.xml"/></beans>' },
    'a service': { 'index.jsp': '<%= java.util.ServiceLoader.load(spi.Codec.class) %>' },
    "a jar's descriptor": { 'WEB-INF/lib/module.jar': await zipOf({ 'beans.xml': '<bean class="front.Door"/>' }) },
  }
  expect(await checked(unreached)).toEqual([])
  for (const [way, files] of Object.entries(ways))
    expect(await checked({ ...unreached, ...files }), way).toMatchObject([
      { id: 'missing-jdk-package', file: 'WEB-INF/lib/xml.jar!/lib/xml/Adapter.class' },
    ])
})

test.each(['3.2.18', '4.3.30'])('Spring %s needs CORBA only for the beans that use it', async (version) => {
  const jars = {}
  for (const name of ['core', 'beans', 'context', 'web', 'webmvc']) {
    const jar = await artifact(`org.springframework:spring-${name}:${version}.RELEASE`)
    jars[`WEB-INF/lib/${name}.jar`] = fs.readFileSync(jar)
  }
  const withBean = (type) => ({
    ...jars,
    'WEB-INF/web.xml': webXml(
      servlet('app', 'org.springframework.web.servlet.DispatcherServlet') + mapping('app', '/'),
    ),
    'WEB-INF/app-servlet.xml': `<beans><bean class="org.springframework.${type}"/></beans>`,
  })
  expect(await checked(withBean('web.servlet.config.annotation.DelegatingWebMvcConfiguration'))).toEqual([])
  expect(await checked(withBean('remoting.rmi.JndiRmiServiceExporter'))).toMatchObject([
    { id: 'missing-jdk-package', hint: expect.stringContaining('corba') },
  ])
})

test('validate reads sources, and gives the line', async () => {
  const source = `package demo;
import jakarta.servlet.*;
import jakarta.servlet.http.*;
import javax.xml.bind.JAXB;
class Old implements SingleThreadModel {
  void use(HttpServletResponse response, HttpSession session, javax.swing.Action action) {
    response.setStatus(Math.max(1, 2)); // response.encodeUrl("x")
    action.putValue("a", session.getAttribute("a"));
    session.putValue("a", 1);
  }
}`
  const findings = await linksOf({ [`${CLASSES}demo/Old.java`]: source }, { 'tomcat.version': '10.1' })
  expect(findings.map(({ line, message }) => [line, message.split(' ')[2]])).toEqual([
    [4, 'javax.xml.bind.JAXB,'],
    [5, 'jakarta.servlet.SingleThreadModel,'],
    [9, 'HttpSession.putValue(String,'],
  ])
})
