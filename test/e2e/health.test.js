import { randomBytes } from 'node:crypto'
import { beforeAll, describe, expect, test } from 'vitest'
import { javac, manager, mapping, servers, servlet, under, webXml } from '../support/java.js'
import { project } from '../support/project.js'

const server = servers['10.1']

const SITE = `package demo; import jakarta.servlet.http.*;
public class Site extends HttpServlet {
  protected void doGet(HttpServletRequest request, HttpServletResponse response) throws java.io.IOException {
    String home = request.getContextPath();
    String token = request.getHeader("X-Token");
    switch (request.getPathInfo()) {
      case "/go": response.sendRedirect(request.getParameter("to").replace("~", home)); break;
      case "/cookie": response.addCookie(new Cookie("seen", "yes")); response.sendRedirect("needs-cookie"); break;
      case "/needs-cookie": if (request.getCookies() == null) response.sendRedirect("cookie"); break;
      case "/session": request.getSession(); response.sendRedirect(response.encodeRedirectURL("needs-session")); break;
      case "/needs-session": if (request.getSession(false) == null) response.sendError(400); break;
      case "/loop": response.sendRedirect("loop"); break;
      case "/ids": if (!"1,/2".equals(request.getParameter("ids"))) response.sendError(400); break;
      case "/token": if (token == null) response.sendError(401); break;
      case "/token-thrown": throw new IllegalStateException("bad value " + token);
      case "/token-sent": response.sendRedirect("http://127.0.0.1:1/sso/" + token); break;
      case "/help": request.getSession(); response.getWriter().print("A form posts to j_security_check."); break;
      case "/oops": response.getWriter().print("Sorry, the database is down"); break;
      case "/up": response.getWriter().print("status: UP"); break;
      case "/busy": response.sendError(503); break;
      case "/logs": log("The query failed", new java.sql.SQLException("no table ORDERS")); response.sendError(500); break;
      case "/throws": throw new IllegalStateException("no stock", new java.io.IOException("no route"));
      case "/throws-away": throw new UnsupportedOperationException("no prices");
    }
  }
}`

const constraint = (pattern, rule) =>
  `<security-constraint><web-resource-collection><web-resource-name>${pattern}</web-resource-name><url-pattern>${pattern}</url-pattern></web-resource-collection>${rule}</security-constraint>`

const errorPage = (type, location) =>
  `<error-page><exception-type>java.lang.${type}</exception-type><location>${location}</location></error-page>`

const FILES = {
  'META-INF/context.xml': `<Context><Valve className="org.apache.catalina.valves.RemoteIpValve" protocolHeader="X-Forwarded-Proto"/></Context>`,
  'WEB-INF/web.xml': webXml(
    servlet('site', 'demo.Site') +
      mapping('site', '/do/*') +
      errorPage('IllegalStateException', '/sorry.html') +
      errorPage('UnsupportedOperationException', '/do/go?to=~/sorry.html') +
      constraint('/admin/*', '<auth-constraint><role-name>staff</role-name></auth-constraint>') +
      constraint(
        '/tls/*',
        '<user-data-constraint><transport-guarantee>CONFIDENTIAL</transport-guarantee></user-data-constraint>',
      ) +
      '<login-config><auth-method>FORM</auth-method><form-login-config><form-login-page>/login.html</form-login-page><form-error-page>/login.html</form-error-page></form-login-config></login-config>' +
      '<security-role><role-name>staff</role-name></security-role>',
  ),
  'login.html': '<form id="login"><input type="password"></form><script src="login.js"></script>',
  'sorry.html': 'Sorry',
  'tls/index.html': 'secure',
}

const PAGES = {
  'META-INF/context.xml': `<Context><Resource name="jdbc/shop" type="javax.sql.DataSource" driverClassName="com.example.Driver" url="jdbc:example:shop"/></Context>`,
  'orders.jsp': `<%@ page errorPage="/sorry.jsp" %>\n<h1>Orders</h1>\n<% ((javax.sql.DataSource) new javax.naming.InitialContext().lookup("java:comp/env/jdbc/shop")).getConnection(); %>`,
  'sorry.jsp': 'Sorry',
  'broken.jsp': `<%@ page errorPage="/error.jsp" %>\n<%@ include file="/WEB-INF/part.jspf" %>`,
  'WEB-INF/part.jspf': '\n\n\n<% if (true) throw new IllegalStateException("no stock"); %>',
  'error.jsp': '<%@ page isErrorPage="true" %>Sorry',
}

const TOKEN = randomBytes(1000).toString('hex')
const WITH_TOKEN = `-Dhealth.request.headers=X-Token: ${TOKEN}`
const BEHIND_PROXY = '-Dhealth.request.headers=X-Forwarded-Proto: https'

let classes
beforeAll(async () => (classes = under('WEB-INF/classes/', await javac('10.1', { 'demo/Site.java': SITE }))))

const site = (settings) => project({ ...FILES, ...classes }, { server, ...settings })

const sessionsOf = async ({ path }) =>
  (await manager(server, 'list'))
    .split('\n')
    .filter((line) => line.startsWith(`${path}:`))
    .map((line) => Number(line.split(':')[2]))

/** Deploys a release that must fail its check, and gives the output. */
async function failureOf(app, health, ...args) {
  const { code, output } = await app.run('deploy', `--health=${health}`, '--health-timeout=1', ...args)
  expect(code, output).toBe(3)
  return output
}

describe.each([
  ['with the helper', {}],
  ['behind the gate', { strategy: 'parallel' }],
  ['with no helper', { 'server.helper': false }],
])('%s', (_, settings) => {
  const isGated = 'strategy' in settings
  const hasHelper = !('server.helper' in settings)

  async function deployed(health, ...args) {
    const app = site(settings)
    if (isGated) await app.ok('deploy', '--app-version=1')
    const result = await app.ok('deploy', `--health=${health.join()}`, ...args)
    expect(result.stderr.includes('before visitors get it')).toBe(isGated)
    expect(result.stderr).not.toContain('did not get through the gate')
    if (hasHelper) expect(new Set(await sessionsOf(app))).toEqual(new Set([0]))
    return { ...result, line: result.stdout.replaceAll(app.path, '') }
  }

  test("the container's login form proves nothing, and a page that only speaks of it passes", async () => {
    const { line, stderr } = await deployed(['/admin/nothing', '/do/help', '/do/go?to=~/admin/'])
    expect(line).toContain(
      '/admin/nothing was not checked, as it is behind a login form; /do/help passed; /do/go was not checked',
    )
    expect(stderr.match(/was not made.*name a page that no security-constraint covers/g)).toHaveLength(2)
  })

  test('redirects are followed with cookies and headers, and the line shows where they ended', async () => {
    const health = ['/do/cookie', '/do/session', '/tls', '/do/token', '/do/ids?ids=1,/2']
    const { line, output } = await deployed(health, `${BEHIND_PROXY}, X-Token: ${TOKEN}`, '-v')
    expect(line).toContain(
      '/do/cookie led to /do/needs-cookie, which passed; /do/session led to /do/needs-session, which passed; ' +
        '/tls led to /tls/, which passed; /do/token passed; /do/ids passed',
    )
    expect(output).not.toMatch(new RegExp(`jsessionid|${TOKEN.slice(0, 12)}`))
  })

  test('an answer must hold the text of health.response.contains', async () => {
    const app = site({ ...settings, 'health.response.contains': 'UP' })
    await app.ok('deploy', '--health=/do/up', ...(isGated ? ['--app-version=1'] : []))
    expect(await failureOf(app, '/do/oops')).toContain('HTTP 200, without the text of health.response.contains')
  })
})

test.each([
  ['a redirect that leaves', '/do/go?to=http://127.0.0.1:1/sso', /302 to http:..127.0.0.1:1.sso, which leaves/],
  ['a redirect to another application', '/do/go?to=/manager/', /302 to \S+manager.*, which leaves/],
  ['redirects that do not end', '/do/loop', /the redirects do not end/],
  ['a page that wants https', '/tls/', /302 to https:[^]*health.request.headers=X-Forwarded-Proto: https/],
  ['a page that is not there', '/nothing', /404: nothing is there[^]*check that the release has \S+nothing/],
  [
    "an exception behind web.xml's error-page",
    '/do/throws',
    /no stock\n +at demo.Site.doGet\(Site.java:\d+\)\n.*no route/,
  ],
  ['an exception whose error page redirects', '/do/throws-away', /UnsupportedOperationException: no prices/],
  ['an exception that is only logged', '/do/logs', /HTTP 500: java.sql.SQLException: no table ORDERS/],
])('a check names %s, with no advice to wait longer', async (_, health, text) => {
  const output = await failureOf(site(), health)
  expect(output).toMatch(text)
  expect(output).not.toContain('raise health.timeout')
})

test('a longer time is advised for a page that is busy', async () => {
  expect(await failureOf(site(), '/do/busy')).toMatch(/HTTP 503[^]*raise health.timeout/)
})

test('a login form does not stand in for the text that an answer must hold', async () => {
  expect(await failureOf(site({ 'health.response.contains': 'UP' }), '/admin/')).toContain('behind a login form')
})

test.each(['/do/token-thrown', '/do/token-sent'])('a long token that %s echoes is not shown', async (health) => {
  const output = await failureOf(site(), health, WITH_TOKEN, '--json', '-v')
  expect(output).toMatch(/(bad value |sso\/)\*{8}/)
  expect(output).not.toContain(TOKEN.slice(0, 8))
})

test("a page's exception is shown with its line, behind its errorPage and behind the gate", async () => {
  const app = project(PAGES, { server, strategy: 'parallel' })
  const { stdout } = await app.ok('deploy', '--app-version=1')
  expect(stdout).toContain('no page was requested')
  const slowly = '--health-timeout=2'
  const broken = await app.run('deploy', '--health=/broken.jsp', slowly)
  expect([broken.code, broken.stderr]).toEqual([3, expect.stringMatching(/no stock\n +at \/WEB-INF\/part.jspf:4\n/)])
  const orders = await app.run('deploy', '--health=/orders.jsp', '-Dhealth.response.contains=Orders', slowly)
  expect([orders.code, orders.stderr]).toEqual([
    3,
    expect.stringMatching(/at \/orders.jsp:3\n[^]*caused by: java.lang.ClassNotFoundException: com.example.Driver/),
  ])
  expect((await app.ok('deploy', '--health=/orders.jsp')).stderr).toMatch(/passed, but its request threw.*Driver/)
})
