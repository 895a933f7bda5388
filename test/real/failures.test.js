// Twenty ways for a release to fail. The server's log has the cause of each, so tcd's output must have it too.
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { FINDING_IDS } from '../../src/support/finding.js'
import { BOOT_3, librariesOf, MOJARRA, MYFACES, STRUTS } from '../support/frameworks.js'
import { forLine, javac, listenerSource, mapping, servlet, under, webXml, zipOf } from '../support/java.js'
import { startWithJuli } from '../support/logging.js'
import { project } from '../support/project.js'
import { writeWar } from '../support/releases.js'

const servletWith = (name, body) => `package demo; import jakarta.servlet.*; import jakarta.servlet.http.*;
  public class ${name} extends HttpServlet { ${body} }`

const SOURCES = {
  'demo/Injected.java': `package demo; public class Injected implements jakarta.servlet.ServletContextListener {
    @jakarta.annotation.Resource(name = "jdbc/orders", lookup = "java:comp/env/jdbc/nowhere") javax.sql.DataSource orders; }`,
  'demo/Constants.java': `package demo; public class Constants implements jakarta.servlet.ServletContextListener {
    static final int PORT = Integer.parseInt("eighty"); }`,
  'demo/Greedy.java': listenerSource('Greedy', 'System.out.println(new long[Integer.MAX_VALUE].length);', ''),
  'demo/Unavailable.java': servletWith(
    'Unavailable',
    'public void init() throws ServletException { throw new UnavailableException("the licence has run out"); }',
  ),
  'demo/Careful.java': servletWith(
    'Careful',
    `protected void doGet(HttpServletRequest request, HttpServletResponse response) throws java.io.IOException {
      log("The query failed", new java.sql.SQLException("no table ORDERS")); response.sendError(500); }`,
  ),
}

const descriptor = (body) => ({ 'WEB-INF/web.xml': webXml(body) })
const context = (body) => ({ 'META-INF/context.xml': `<Context>${body}</Context>` })
const listener = (name) => descriptor(`<listener><listener-class>demo.${name}</listener-class></listener>`)
const atPing = (name) => descriptor(servlet('ping', `demo.${name}`) + mapping('ping', '/ping'))
const fragmentAfter = (name, other) =>
  zipOf({
    'META-INF/web-fragment.xml': `<web-fragment><name>${name}</name><ordering><after><name>${other}</name></after></ordering></web-fragment>`,
  })

const TOMCATS_WAYS = [
  [
    'fragments that are ordered in a circle',
    { 'WEB-INF/lib/a.jar': await fragmentAfter('a', 'b'), 'WEB-INF/lib/b.jar': await fragmentAfter('b', 'a') },
    /circular references/,
  ],
  [
    'two servlets on one pattern',
    descriptor(['a', 'b'].map((name) => servlet(name, 'demo.Careful') + mapping(name, '/same')).join('')),
    /both mapped to the url-pattern \[\/same\]/,
  ],
  ['a jar that is no archive', { 'WEB-INF/lib/cut.jar': '<html>404</html>' }, /ZipException/],
  [
    'a valve that the server lacks',
    context('<Valve className="com.example.SsoValve"/>'),
    /ClassNotFoundException: com.example.SsoValve/,
  ],
  [
    'resources in a folder that is not there',
    context(
      '<Resources><PreResources className="org.apache.catalina.webresources.DirResourceSet" base="/no/uploads" webAppMount="/up"/></Resources>',
    ),
    /no.uploads.* does not exist/,
  ],
  [
    'a realm without its file',
    context('<Realm className="org.apache.catalina.realm.MemoryRealm" pathname="conf/staff.xml"/>'),
    /staff.xml/,
  ],
  ['an injected resource that is not bound', listener('Injected'), /NameNotFoundException.*nowhere/],
  ['a static initializer that throws', listener('Constants'), /NumberFormatException.*eighty/],
  [
    'an initializer whose class is missing',
    { 'WEB-INF/classes/META-INF/services/jakarta.servlet.ServletContainerInitializer': 'demo.Gone' },
    /ClassNotFoundException: demo.Gone/,
  ],
  [
    'a login method that the server lacks',
    descriptor('<login-config><auth-method>KEYCLOAK</auth-method></login-config>'),
    /authenticator for method \[KEYCLOAK\]/,
  ],
  ['a listener that runs out of memory', listener('Greedy'), /OutOfMemoryError/],
  ['a lazy servlet whose class is missing', atPing('Gone'), /ClassNotFoundException: demo.Gone/],
  ['a lazy servlet that is unavailable', atPing('Unavailable'), /the licence has run out/],
  ['a servlet that logs its exception and sends an error', atPing('Careful'), /no table ORDERS/],
]

const boot = (members) => ({
  'WEB-INF/classes/demo/Shop.java': `package demo; import org.springframework.web.bind.annotation.*;
    @org.springframework.boot.autoconfigure.SpringBootApplication @RestController
    public class Shop extends org.springframework.boot.web.servlet.support.SpringBootServletInitializer { ${members} }`,
})

const struts = (action) => ({
  ...descriptor(`<filter><filter-name>struts</filter-name><filter-class>org.apache.struts2.dispatcher.filter.StrutsPrepareAndExecuteFilter</filter-class></filter>
    <filter-mapping><filter-name>struts</filter-name><url-pattern>/*</url-pattern></filter-mapping>`),
  'WEB-INF/classes/struts.xml': `<!DOCTYPE struts PUBLIC "-//Apache Software Foundation//DTD Struts Configuration 6.0//EN" "https://struts.apache.org/dtds/struts-6.0.dtd">
    <struts><package name="shop" extends="struts-default"><action name="ping" class="${action}"/></package></struts>`,
  'WEB-INF/classes/demo/Ping.java':
    'package demo; public class Ping { public String execute() { throw new IllegalStateException("no stock service"); } }',
})

const faces = (config) => ({
  ...descriptor(
    servlet('faces', 'jakarta.faces.webapp.FacesServlet', '<load-on-startup>1</load-on-startup>') +
      mapping('faces', '*.xhtml'),
  ),
  'WEB-INF/faces-config.xml': `<faces-config xmlns="https://jakarta.ee/xml/ns/jakartaee" version="4.0">${config}</faces-config>`,
})

const FRAMEWORKS_WAYS = [
  [
    'Spring Boot with a property that is not set',
    BOOT_3,
    boot('@org.springframework.beans.factory.annotation.Value("${shop.currency}") String currency;'),
    /Could not resolve placeholder 'shop.currency'/,
  ],
  [
    'Spring Boot with a controller that throws',
    BOOT_3,
    boot('@GetMapping("/ping") String ping() { throw new IllegalStateException("no stock service"); }'),
    /no stock service\n +at demo.Shop.ping/,
  ],
  [
    'Struts with an action whose class is missing',
    STRUTS,
    struts('demo.Gone'),
    /struts.xml:2.*\n.*ClassNotFoundException: demo.Gone/,
  ],
  ['Struts with an action that throws', STRUTS, struts('demo.Ping'), /no stock service\n +at demo.Ping.execute/],
  [
    'MyFaces with a factory whose class is missing',
    MYFACES,
    faces('<factory><application-factory>demo.Gone</application-factory></factory>'),
    /ClassNotFoundException: demo.Gone/,
  ],
  ['Mojarra with no CDI', MOJARRA, faces(''), /CDI (is not available|BeanManager)/],
]

async function expectCause(app, cause, ...args) {
  const { code, stderr } = await app.run('deploy', ...args)
  expect([code, stderr]).toEqual([3, expect.stringMatching(cause)])
}

describe.each(['10.1', '9.0.16', '11.0'])('on Tomcat %s', (release) => {
  let server, classes
  beforeAll(async () => {
    server = await startWithJuli(release)
    classes = await javac(server.tomcat.line, SOURCES)
  })
  afterAll(() => server?.close())

  const appOf = (files) =>
    project(files, { server, health: '/ping', 'health.timeout': 3, ignore: Object.keys(FINDING_IDS).join() })

  test.each(TOMCATS_WAYS)('%s', async (_, files, cause) => {
    const named = Object.entries(classes).filter(([name]) => JSON.stringify(files).includes(name.slice(5, -6)))
    const all = { ...forLine(server.tomcat.line, files), ...under('WEB-INF/classes/', Object.fromEntries(named)) }
    const app = appOf({})
    await expectCause(app, cause, `--war=${await writeWar(app.file('ready.war'), all)}`)
  })

  // These releases of the frameworks need jakarta.servlet.
  test.each(release.startsWith('9') ? [] : FRAMEWORKS_WAYS)('%s', async (_, libraries, files, cause) => {
    await expectCause(appOf({ ...files, ...(await librariesOf(libraries)) }), cause)
  })
})
