import {
  apiOf,
  dtdWebXml,
  initParam,
  javac,
  listenerSource,
  mapping,
  servlet,
  servletSource,
  under,
  webXml,
  zipOf,
} from '../support/java.js'

const annotated = (name, pattern) =>
  servletSource(name, `"${name}"`, `@jakarta.servlet.annotation.WebServlet("${pattern}")`)

const SOURCES = {
  'demo/Hi.java': servletSource('Hi', 'request.getSession().isNew()'),
  'demo/Child.java': 'package demo; public class Child extends Hi {}',
  'demo/Plain.java': 'package demo; public class Plain {}',
  'demo/Pass.java': `package demo; import jakarta.servlet.*;
    public class Pass implements Filter { public void doFilter(ServletRequest a, ServletResponse b, FilterChain c) throws java.io.IOException, ServletException { c.doFilter(a, b); } }`,
  'demo/Start.java': listenerSource('Start', '', ''),
  'demo/Init.java': `package demo; import jakarta.servlet.*;
    public class Init implements ServletContainerInitializer { public void onStartup(java.util.Set<Class<?>> a, ServletContext b) {} }`,
  'demo/Marked.java': annotated('Marked', '/hi'),
  'demo/Rival.java': annotated('Rival', '/hi'),
  'demo/Odd.java': annotated('Odd', 'hi'),
}

const web = (body, attributes) => ({ 'WEB-INF/web.xml': webXml(body, attributes) })
const context = (body, attributes = '') => ({ 'META-INF/context.xml': `<Context ${attributes}>\n${body}\n</Context>` })
const hi = servlet('hi', 'demo.Hi')
const filter = (name, type = 'demo.Pass') =>
  `<filter><filter-name>${name}</filter-name><filter-class>${type}</filter-class></filter>`
const filterMapping = (name, target) => `<filter-mapping><filter-name>${name}</filter-name>${target}</filter-mapping>`
const listener = (type) => `<listener><listener-class>${type}</listener-class></listener>`
const errorPage = (location, code = 404) =>
  `<error-page><error-code>${code}</error-code><location>${location}</location></error-page>`
const session = (body) => `<session-config>${body}</session-config>`
const taglib = '<taglib><taglib-uri>urn:t</taglib-uri><taglib-location>/WEB-INF/t.tld</taglib-location></taglib>'
const tld = (body = '') => ({
  'WEB-INF/t.tld': `<taglib version="2.1"><tlib-version>1.0</tlib-version><short-name>t</short-name>${body}</taglib>`,
})
const resourceRef =
  '<resource-ref><res-ref-name>jdbc/x</res-ref-name><res-type>javax.sql.DataSource</res-type></resource-ref>'
const envEntry = (type, value) =>
  `<env-entry><env-entry-name>e</env-entry-name><env-entry-type>${type}</env-entry-type><env-entry-value>${value}</env-entry-value></env-entry>`
const pool = (attributes) => `<Resource name="jdbc/x" auth="Container" type="javax.sql.DataSource" ${attributes}/>`
const entity = {
  'WEB-INF/web.xml': `<!DOCTYPE web-app [<!ENTITY more SYSTEM "more.xml">]>\n<web-app>&more;${mapping('hi', '/hi')}</web-app>`,
  'WEB-INF/more.xml': hi,
}

/**
 * Each case is `[what, files, findings, probe]`. An error is written `id!`. Tomcat breaks on a case if it does not
 * start it, or if `probe` is given and does not answer 200.
 */
export async function casesFor(line) {
  const [own, other] = await Promise.all([javac(line, SOURCES), javac(line === '9.0' ? '10.1' : '9.0', SOURCES)])
  const pick = (from, names) =>
    Object.fromEntries(names.map((name) => [`demo/${name}.class`, from[`demo/${name}.class`]]))
  const classes = (...names) => under('WEB-INF/classes/', pick(own, names))
  const foreign = (...names) => under('WEB-INF/classes/', pick(other, names))
  const jar = async (name, files) => ({ [`WEB-INF/lib/${name}.jar`]: await zipOf(files) })
  const fragment = (name, body) =>
    jar(name, { 'META-INF/web-fragment.xml': `<web-fragment version="4.0">${body}</web-fragment>` })
  const services = `META-INF/services/${apiOf(line)}.servlet.ServletContainerInitializer`
  const initializers = (text) => ({ [`WEB-INF/classes/${services}`]: text })
  const base = classes('Hi', 'Pass', 'Start', 'Plain')
  const cases = [
    [
      'a clean application',
      web(
        filter('f') +
          filterMapping('f', '<url-pattern>/*</url-pattern>') +
          listener('demo.Start') +
          hi +
          mapping('hi', '/hi'),
      ),
      [],
      '/hi',
    ],
    ['no version or namespace', web(hi, ''), []],
    ['the namespace of another version', web(hi, 'xmlns="http://java.sun.com/xml/ns/j2ee" version="3.1"'), []],
    ['an unknown version', web('', 'version="7.7"'), ['unknown-version']],
    [
      'placeholders',
      web(
        session('<session-timeout>${shop.timeout}</session-timeout>') +
          servlet('hi', '${type:-demo.Hi}') +
          mapping('hi', '${where:-/hi}'),
      ),
      [],
      '/hi',
    ],
    [
      'markup in comments and CDATA',
      web(`<!-- ${mapping('x', '/x')} --><description><![CDATA[<servlet>]]></description>`),
      [],
    ],
    [
      "Tomcat's own servlets and filters",
      web(mapping('default', '*.html') + filter('c', 'org.apache.catalina.filters.HttpHeaderSecurityFilter')),
      [],
    ],
    [
      'an internal entity',
      {
        'WEB-INF/web.xml': `<!DOCTYPE web-app [<!ENTITY n "hi"><!ENTITY s "${servlet('&n;', 'demo.Hi')}">]><web-app>&s;${mapping('&n;', '/hi')}</web-app>`,
      },
      [],
      '/hi',
    ],
    ['an external entity', entity, ['xml-external-entity!']],
    [
      'an external entity that the Context allows',
      { ...entity, ...context('', 'xmlBlockExternal="false"') },
      [],
      '/hi',
    ],
    [
      'an unknown DTD',
      { 'WEB-INF/web.xml': '<!DOCTYPE web-app SYSTEM "none.dtd"><web-app/>' },
      ['xml-external-entity!'],
    ],
    [
      'the standard DTD by its address alone',
      { 'WEB-INF/web.xml': '<!DOCTYPE web-app SYSTEM "http://java.sun.com/dtd/web-app_2_3.dtd"><web-app/>' },
      ['xml-external-entity!'],
    ],
    ['a blank line before the declaration', { 'WEB-INF/web.xml': `\n${webXml('')}` }, ['xml-syntax!']],
    ['an empty web.xml', { 'WEB-INF/web.xml': '' }, ['xml-syntax!']],
    [
      'Latin-1 that claims to be UTF-8',
      { 'WEB-INF/web.xml': Buffer.from(webXml('<description>é</description>'), 'latin1') },
      ['xml-encoding!'],
    ],
    [
      "Java's name for an encoding",
      { 'WEB-INF/web.xml': Buffer.from(webXml('<description>é</description>').replace('UTF-8', 'Cp1252'), 'latin1') },
      [],
    ],
    ['UTF-8 that claims to be UTF-16', { 'WEB-INF/web.xml': webXml('').replace('UTF-8', 'UTF-16') }, ['xml-encoding!']],
    [
      'UTF-16 that claims to be UTF-8',
      { 'WEB-INF/web.xml': Buffer.from(`\ufeff${webXml('')}`, 'utf16le') },
      ['xml-encoding!'],
    ],
    ['a wrong root', { 'WEB-INF/web.xml': '<webapp/>' }, ['wrong-root']],
    ['a misspelt element', web('<welcome-files/>'), ['unknown-element']],
    [
      'elements out of order',
      { 'WEB-INF/web.xml': dtdWebXml(`${hi}<display-name>x</display-name>`) },
      ['element-order'],
    ],
    [
      'elements out of order on a server that validates',
      { 'WEB-INF/web.xml': dtdWebXml(`${hi}<display-name>x</display-name>`), ...context('', 'xmlValidation="true"') },
      ['element-order!'],
    ],
    ['a wrong boolean', web(servlet('hi', 'demo.Hi', '<async-supported>yes</async-supported>')), ['invalid-value']],
    [
      'an unknown dispatcher',
      web(filter('f') + filterMapping('f', '<url-pattern>/*</url-pattern><dispatcher>FOWARD</dispatcher>')),
      ['invalid-value'],
    ],
    ['a taglib at the top of a schema descriptor', { ...web(taglib), ...tld() }, ['misplaced-taglib!']],
    ['a taglib at the top of a 2.3 descriptor', { 'WEB-INF/web.xml': dtdWebXml(taglib), ...tld() }, []],
    [
      'a taglib in jsp-config in a 2.3 descriptor',
      { 'WEB-INF/web.xml': dtdWebXml(`<jsp-config>${taglib}</jsp-config>`), ...tld() },
      ['misplaced-taglib!'],
    ],
    [
      'a property group in a 2.3 descriptor',
      {
        'WEB-INF/web.xml': dtdWebXml(
          '<jsp-config><jsp-property-group><url-pattern>*.x</url-pattern></jsp-property-group></jsp-config>',
        ),
      },
      ['unknown-element'],
    ],
    ['one taglib URI twice', { ...web(`<jsp-config>${taglib}${taglib}</jsp-config>`), ...tld() }, ['duplicate-name!']],
    ['a taglib whose file is missing', web(`<jsp-config>${taglib}</jsp-config>`), ['missing-page']],
    ...['session-config', 'jsp-config', 'absolute-ordering'].map((name) => [
      `two ${name}`,
      web(`<${name}/>\n<${name}/>`),
      ['repeated-element!'],
    ]),
    [
      'two login-config',
      web('<login-config><auth-method>BASIC</auth-method></login-config>'.repeat(2)),
      ['repeated-element!'],
    ],
    [
      'a session timeout that is no number',
      web(session('<session-timeout>soon</session-timeout>')),
      ['invalid-value!'],
    ],
    [
      'a load-on-startup that is no number',
      web(servlet('hi', 'demo.Hi', '<load-on-startup>yes</load-on-startup>')),
      ['invalid-value!'],
    ],
    ['an empty load-on-startup', web(servlet('hi', 'demo.Hi', '<load-on-startup/>')), ['invalid-value!']],
    [
      'an upload limit that is no number',
      web(servlet('hi', 'demo.Hi', '<multipart-config><max-file-size>1MB</max-file-size></multipart-config>')),
      ['invalid-value!'],
    ],
    ['an error code that is no number', web(errorPage('/index.html', '4xx')), ['invalid-value!']],
    ['an unknown tracking mode', web(session('<tracking-mode>cookie</tracking-mode>')), ['invalid-value!']],
    [
      'an auth-method in lower case',
      web('<login-config><auth-method>basic</auth-method></login-config>'),
      ['invalid-value!'],
    ],
    [
      'an unknown request encoding',
      web('<request-character-encoding>UTF-88</request-character-encoding>'),
      ['invalid-value!'],
    ],
    [
      'an env-entry twice',
      web(envEntry('java.lang.String', 'a') + envEntry('java.lang.String', 'b')),
      ['duplicate-name!'],
    ],
    ['a resource-ref twice', { ...web(resourceRef + resourceRef), ...context(pool('')) }, ['duplicate-name!']],
    ['a mapping to an unknown servlet', web(hi + mapping('hii', '/hi')), ['unknown-servlet!']],
    ['a mapping to an unknown filter', web(filterMapping('f', '<url-pattern>/*</url-pattern>')), ['unknown-filter!']],
    [
      'a filter mapped to an unknown servlet',
      web(filter('f') + filterMapping('f', '<servlet-name>nobody</servlet-name>')),
      ['unknown-servlet'],
    ],
    [
      'a filter mapped to everything',
      web(
        filter('f') +
          filterMapping('f', '<url-pattern>*</url-pattern>') +
          filterMapping('f', '<servlet-name>*</servlet-name>'),
      ),
      [],
    ],
    ['a filter mapped to nothing', web(filter('f') + filterMapping('f', '')), ['incomplete-declaration!']],
    [
      'a servlet with no name',
      web('<servlet><servlet-class>demo.Hi</servlet-class></servlet>'),
      ['incomplete-declaration!'],
    ],
    [
      'a servlet with no class',
      web(`<servlet><servlet-name>hi</servlet-name></servlet>${mapping('hi', '/hi')}`),
      ['incomplete-declaration!'],
      '/hi',
    ],
    ['one servlet name twice', web(hi + hi), ['duplicate-name']],
    ['one filter name twice', web(filter('f') + filter('f')), ['duplicate-name!']],
    [
      'two servlets on one pattern',
      web(hi + servlet('ho', 'demo.Hi') + mapping('hi', '/hi') + mapping('ho', '/hi')),
      ['duplicate-pattern!'],
    ],
    ['one servlet twice on one pattern', web(hi + mapping('hi', '/hi') + mapping('hi', '/hi')), ['duplicate-pattern!']],
    ...['hi', '/a/*.do', '*.a/b', '*'].map((pattern) => [
      `the pattern ${pattern}`,
      web(hi + mapping('hi', pattern)),
      ['invalid-pattern!'],
    ]),
    ['the empty pattern', web(hi + mapping('hi', '')), []],
    ['a star in the middle of a pattern', web(hi + mapping('hi', '/a/*/b')), ['suspicious-pattern']],
    [
      'a bad pattern in a constraint',
      web(
        '<security-constraint><web-resource-collection><web-resource-name>a</web-resource-name><url-pattern>admin/*</url-pattern></web-resource-collection></security-constraint>',
      ),
      ['invalid-pattern!'],
    ],
    [
      'an annotation on a pattern of web.xml',
      { ...web(hi + mapping('hi', '/hi')), ...classes('Marked') },
      ['duplicate-pattern!'],
    ],
    [
      'the same under metadata-complete',
      { ...web(hi + mapping('hi', '/hi'), 'version="4.0" metadata-complete="true"'), ...classes('Marked') },
      [],
    ],
    ['two annotations on one pattern', classes('Marked', 'Rival'), ['duplicate-pattern!']],
    [
      'an annotation that web.xml maps elsewhere',
      { ...web(mapping('demo.Rival', '/other')), ...classes('Marked', 'Rival') },
      [],
      '/other',
    ],
    ['an annotation with a bad pattern', classes('Odd'), ['invalid-pattern!']],
    [
      'a mapping to a servlet annotated in a jar',
      { ...web(mapping('demo.Marked', '/m')), ...(await jar('a', pick(own, ['Marked']))) },
      [],
      '/m',
    ],
    ['a mapping to a servlet of a fragment', { ...web(mapping('hi', '/hi')), ...(await fragment('a', hi)) }, [], '/hi'],
    [
      'the same with the fragment left out',
      { ...web(`<absolute-ordering/>${mapping('hi', '/hi')}`), ...(await fragment('a', hi)) },
      ['unknown-servlet!'],
    ],
    [
      'a fragment on a pattern of web.xml',
      { ...web(hi + mapping('hi', '/hi')), ...(await fragment('a', servlet('ho', 'demo.Hi') + mapping('ho', '/hi'))) },
      [],
    ],
    [
      'two fragments on one pattern',
      {
        ...(await fragment('a', hi + mapping('hi', '/hi'))),
        ...(await fragment('b', servlet('ho', 'demo.Hi') + mapping('ho', '/hi'))),
      },
      ['duplicate-pattern!'],
    ],
    [
      'two fragments that disagree on a class',
      { ...(await fragment('a', hi)), ...(await fragment('b', servlet('hi', 'demo.Child'))), ...classes('Child') },
      ['fragment-conflict!'],
    ],
    [
      'two fragments of one name',
      { ...(await fragment('a', '<name>x</name>')), ...(await fragment('b', '<name>x</name>')) },
      ['duplicate-name!'],
    ],
    [
      'fragments ordered in a circle',
      {
        ...(await fragment('a', '<name>a</name><ordering><before><name>b</name></before></ordering>')),
        ...(await fragment('b', '<name>b</name><ordering><before><name>a</name></before></ordering>')),
      },
      ['fragment-conflict!'],
    ],
    ['a malformed fragment', await fragment('a', '<name>'), ['xml-syntax!']],
    [
      'a malformed fragment under metadata-complete',
      { ...web('', 'version="4.0" metadata-complete="true"'), ...(await fragment('a', '<name>')) },
      ['xml-syntax!'],
    ],
    [
      'a malformed fragment under an empty absolute-ordering',
      { ...web('<absolute-ordering/>'), ...(await fragment('a', '<name>')) },
      [],
    ],
    ['a missing listener', web(listener('demo.Gone')), ['missing-class!']],
    ['a missing filter', web(filter('f', 'demo.Gone')), ['missing-class!']],
    ['a missing servlet', web(servlet('hi', 'demo.Gone') + mapping('hi', '/hi')), ['missing-class!'], '/hi'],
    ['a missing servlet that nothing leads to', web(servlet('hi', 'demo.Gone')), ['missing-class']],
    [
      'a class that Tomcat no longer has',
      web(filter('f', 'org.apache.catalina.filters.RequestDumperValve')),
      ['missing-class!'],
    ],
    [
      'a missing superclass',
      {
        ...web(servlet('c', 'demo.Child') + mapping('c', '/c')),
        ...classes('Child'),
        'WEB-INF/classes/demo/Hi.class': undefined,
      },
      ['missing-class!'],
      '/c',
    ],
    ['a filter that is none', web(filter('f', 'demo.Plain')), ['wrong-class-type!']],
    ['a listener that is none', web(listener('demo.Plain')), ['wrong-class-type']],
    [
      'a missing jsp-file',
      web(`<servlet><servlet-name>r</servlet-name><jsp-file>/r.jsp</jsp-file></servlet>${mapping('r', '/r')}`),
      ['missing-page!'],
      '/r',
    ],
    [
      'a jsp-file with no slash',
      { ...web('<servlet><servlet-name>r</servlet-name><jsp-file>r.jsp</jsp-file></servlet>'), 'r.jsp': '' },
      ['invalid-location!'],
    ],
    ['an error page with no slash', web(errorPage('index.html')), ['invalid-location!']],
    ['a missing error page', web(errorPage('/sorry.html')), ['missing-page']],
    ['an error page that a servlet serves', web(hi + mapping('hi', '/errors/*') + errorPage('/errors/404?x=1')), []],
    ['a malformed TLD', tld('<tag>'), ['xml-syntax!']],
    ['a TLD with a missing listener', tld(listener('demo.Gone')), ['missing-class!']],
    [
      'a TLD with a missing tag class',
      tld('<tag><name>a</name><tag-class>demo.Gone</tag-class><body-content>empty</body-content></tag>'),
      ['missing-class'],
    ],
    ['a TLD with a misspelt element', tld('<urii>x</urii>'), ['unknown-element']],
    ['a malformed context.xml', context(pool('url="a?b=1&c=2"')), ['xml-syntax!']],
    ['a context.xml with another root', { 'META-INF/context.xml': '<context/>' }, ['wrong-root!']],
    [
      'a full context.xml',
      context(
        `<WatchedResource>x</WatchedResource><Manager pathname=""/><Resources allowLinking="true"/><JarScanner scanManifest="false"><JarScanFilter tldSkip="*"/></JarScanner><CookieProcessor sameSiteCookies="lax"/><Environment name="e" type="java.lang.Integer" value="1"/><Valve className="org.apache.catalina.valves.RemoteIpValve" protocolHeader="x"/>${pool('maxTotal="1" maxWaitMillis="5" defaultAutoCommit="true"')}`,
        'reloadable="${r:-true}" useHttpOnly="true"',
      ),
      [],
    ],
    ['a misspelt attribute', context('', 'reloadble="true"'), ['unknown-attribute']],
    ['path and docBase', context('', 'path="/x" docBase="y"'), ['ignored-attribute', 'ignored-attribute']],
    [
      'removed attributes',
      context('', 'antiJARLocking="true" allowLinking="true"'),
      ['obsolete-attribute', 'obsolete-attribute'],
    ],
    [
      "the old pool's attributes",
      context(pool('maxActive="1" maxWait="1"')),
      ['obsolete-attribute', 'obsolete-attribute'],
    ],
    [
      'the same for the pool that has them',
      context(
        pool('factory="org.apache.tomcat.jdbc.pool.DataSourceFactory" maxActive="1" maxWait="1" initialSize="0"'),
      ),
      [],
    ],
    [
      'any attribute for a custom factory',
      context(
        '<Resource name="x" type="demo.Plain" factory="org.apache.naming.factory.BeanFactory" maxActive="1" singleton="false"/>',
      ),
      [],
    ],
    ['a misspelt context element', context('<Resorce name="x"/>'), ['unknown-element']],
    ['a Valve with no class', context('<Valve/>'), ['missing-attribute!']],
    [
      'a Valve that Tomcat lacks',
      context('<Valve className="org.apache.catalina.valves.RequestDumperValve"/>'),
      ['missing-class!'],
    ],
    ['a Resource with no name', context('<Resource type="javax.sql.DataSource"/>'), ['missing-attribute!']],
    ['a Resource with no type', context('<Resource name="jdbc/x"/>'), ['missing-attribute']],
    ['a Parameter with no value', context('<Parameter name="x"/>'), ['missing-attribute']],
    ['a Parameter with no name', context('<Parameter value="x"/>'), ['missing-attribute!']],
    [
      'an Environment with no name',
      context('<Environment type="java.lang.String" value="x"/>'),
      ['missing-attribute!'],
    ],
    [
      'a ResourceLink with no name',
      context('<ResourceLink type="java.lang.String" global="x"/>'),
      ['missing-attribute!'],
    ],
    ['a Listener with no class', context('<Listener/>'), ['missing-attribute!']],
    ['a Realm with no class', context('<Realm/>'), ['missing-attribute!']],
    ['an env-entry whose value is not of its type', web(envEntry('java.lang.Integer', 'many')), ['invalid-value']],
    ['a listener with no class', web('<listener/>'), ['missing-element']],
    ['a filter with no class', web('<filter><filter-name>f</filter-name></filter>'), ['incomplete-declaration!']],
    [
      'an error page with no location',
      web('<error-page><error-code>404</error-code></error-page>'),
      ['missing-element'],
    ],
    [
      'a mapping with no pattern',
      web('<servlet-mapping><servlet-name>default</servlet-name></servlet-mapping>'),
      ['incomplete-declaration!'],
    ],
    ['a pattern with a stray percent sign', web(hi + mapping('hi', '/100%')), ['invalid-pattern!']],
    [
      'a taglib with no location',
      web('<jsp-config><taglib><taglib-uri>urn:t</taglib-uri></taglib></jsp-config>'),
      ['incomplete-declaration!'],
    ],
    ['an empty welcome file', web('<welcome-file-list><welcome-file/></welcome-file-list>'), []],
    [
      'an unknown auth-method',
      web('<login-config><auth-method>PASSWORD</auth-method></login-config>'),
      ['invalid-value!'],
    ],
    [
      'a context-param twice',
      web('<context-param><param-name>a</param-name><param-value>1</param-value></context-param>'.repeat(2)),
      ['duplicate-name'],
    ],
    [
      'a context-param with no value',
      web('<context-param><param-name>a</param-name></context-param>'),
      ['incomplete-declaration!'],
    ],
    [
      'a resource-env-ref twice',
      web(
        '<resource-env-ref><resource-env-ref-name>a</resource-env-ref-name><resource-env-ref-type>java.lang.String</resource-env-ref-type></resource-env-ref>'.repeat(
          2,
        ),
      ),
      ['duplicate-name!'],
    ],
    [
      'a mime-mapping with no type',
      web('<mime-mapping><extension>a</extension></mime-mapping>'),
      ['incomplete-declaration!'],
    ],
    [
      'an env-entry with no name',
      web(
        '<env-entry><env-entry-type>java.lang.String</env-entry-type><env-entry-value>a</env-entry-value></env-entry>',
      ),
      ['incomplete-declaration!'],
    ],
    [
      'a resource-ref with no name',
      web('<resource-ref><res-type>javax.sql.DataSource</res-type></resource-ref>'),
      ['incomplete-declaration!'],
    ],
    [
      'SSL tracking with another mode',
      web(session('<tracking-mode>SSL</tracking-mode><tracking-mode>URL</tracking-mode>')),
      ['invalid-value!'],
    ],
    [
      'two fragments with one context-param',
      {
        ...(await fragment(
          'a',
          '<context-param><param-name>a</param-name><param-value>1</param-value></context-param>',
        )),
        ...(await fragment(
          'b',
          '<context-param><param-name>a</param-name><param-value>2</param-value></context-param>',
        )),
      },
      ['fragment-conflict!'],
    ],
    [
      'one annotated servlet in two jars',
      { ...(await jar('a', pick(own, ['Marked']))), ...(await jar('b', pick(own, ['Marked']))) },
      ['duplicate-pattern!'],
    ],
    ['an initializer that is missing', await jar('a', { [services]: 'demo.Gone' }), ['missing-class!']],
    ["the same in the application's own list", initializers('demo.Gone'), ['missing-class!']],
    [
      'the same with metadata-complete',
      { ...(await jar('a', { [services]: 'demo.Gone' })), ...web('', 'version="4.0" metadata-complete="true"') },
      ['missing-class!'],
    ],
    [
      'the same in a jar that the ordering leaves out',
      { ...(await jar('a', { [services]: 'demo.Gone' })), ...web('<absolute-ordering/>') },
      [],
    ],
    ['an initializer among comments', { ...classes('Init'), ...initializers('# a\r\n demo.Init # b\r\n\r\n') }, []],
    [
      'an initializer after a byte-order mark',
      { ...classes('Init'), ...initializers('\ufeffdemo.Init') },
      ['missing-class!'],
    ],
    ['an initializer that is none', initializers('demo.Plain'), ['wrong-class-type!']],
    ['an Environment with no type', context('<Environment name="x" value="1"/>'), ['missing-attribute!']],
    [
      'a ResourceLink with no global',
      context('<ResourceLink name="x" type="java.lang.String"/>'),
      [line === '9.0' ? 'missing-attribute' : 'missing-attribute!'],
    ],
    ['a resource-ref with no Resource', web(resourceRef), ['unbound-resource']],
    [
      'a declared servlet of the other API',
      { ...web(hi + mapping('hi', '/hi')), ...foreign('Hi') },
      ['wrong-servlet-api!'],
      '/hi',
    ],
    [
      'the same with a Loader that converts, as Tomcat 9 has none',
      { ...web(hi + mapping('hi', '/hi')), ...foreign('Hi'), ...context('<Loader jakartaConverter="TOMCAT"/>') },
      line === '9.0' ? ['unknown-attribute', 'wrong-servlet-api!'] : [],
      '/hi',
    ],
    [
      'an annotation that such a Loader comes too late for',
      { ...foreign('Marked'), ...context('<Loader jakartaConverter="TOMCAT"/>') },
      [...(line === '9.0' ? ['unknown-attribute'] : []), 'wrong-servlet-api!'],
      '/hi',
    ],
    ['an annotated servlet of the other API', foreign('Marked'), ['wrong-servlet-api!'], '/hi'],
    ['the same in a jar', await jar('a', pick(other, ['Marked'])), ['wrong-servlet-api!'], '/hi'],
    ['an unused jar of the other API', await jar('a', pick(other, ['Hi'])), ['wrong-servlet-api']],
    [
      'two versions of a library',
      { ...(await jar('lib-1.0', pick(own, ['Plain']))), ...(await jar('lib-1.1', pick(own, ['Plain']))) },
      ['duplicate-library'],
    ],
    ['a jar that is none', { 'WEB-INF/lib/a.jar': 'version 1 of a pointer' }, ['unreadable-file!']],
    [
      'options for jsp with no class',
      web(`<servlet><servlet-name>jsp</servlet-name>${initParam('trimSpaces', 'true')}</servlet>`),
      [],
    ],
  ]
  const withBase = (files) =>
    Object.fromEntries(
      Object.entries({ 'index.html': 'x', ...base, ...files }).filter(([, content]) => content !== undefined),
    )
  return cases.map(([what, files, findings, probe]) => ({ what, files: withBase(files), findings, probe }))
}
