import fs from 'node:fs'
import http from 'node:http'
import { startServer } from '../../scripts/tomcats.js'
import { forLine, javac, manager, under } from './java.js'
import { writeFiles } from './project.js'
import { edit, scanEverySecond } from './set-ups.js'

const IMPORTS =
  'package demo; import jakarta.servlet.*; import jakarta.servlet.annotation.*; import jakarta.servlet.http.*;'

/** One application that behaves as the words in its file /how say. The checks cannot know. */
const SOURCES = {
  'demo/How.java': `${IMPORTS} public class How {
    static String read(ServletContext context, String name) { try (java.util.Scanner in = new java.util.Scanner(context.getResourceAsStream(name), "UTF-8")) { return in.useDelimiter("\\\\A").next(); } }
    static boolean is(ServletContext context, String word) { return read(context, "/how").contains(word); }
    static void failIf(ServletContext context, String word) {
      if (!is(context, word)) return;
      try { connect(context); }
      catch (java.io.IOException cause) { throw new IllegalStateException("the " + word + " gave up", cause); }
    }
    static void connect(ServletContext context) throws java.io.IOException {
      throw new java.io.IOException(read(context, "/reason").replace("KNOWN", String.valueOf(System.getProperty("db.password"))));
    }
  }`,
  'demo/First.java': `${IMPORTS} public class First implements ServletContainerInitializer {
    public void onStartup(java.util.Set<Class<?>> types, ServletContext context) { How.failIf(context, "initializer"); } }`,
  'demo/Listener.java': `${IMPORTS} @WebListener public class Listener implements ServletContextListener {
    public void contextInitialized(ServletContextEvent event) {
      try { if (How.is(event.getServletContext(), "slow")) Thread.sleep(2000); } catch (InterruptedException e) { }
      How.failIf(event.getServletContext(), "listener"); } }`,
  'demo/Guard.java': `${IMPORTS} @WebFilter("/front") public class Guard extends HttpFilter {
    public void init() { How.failIf(getServletContext(), "filter"); } }`,
  'demo/Front.java': `${IMPORTS} @WebServlet(name = "front", value = "/front", loadOnStartup = 1) public class Front extends HttpServlet {
    public void init() { How.failIf(getServletContext(), "servlet"); }
    protected void service(HttpServletRequest request, HttpServletResponse response) throws java.io.IOException {
      if (request.getParameter("session") != null) request.getSession();
      response.getWriter().print(getServletContext().getInitParameter("database")); } }`,
  'demo/Ping.java': `${IMPORTS} @WebServlet(value = "/ping", asyncSupported = true) public class Ping extends HttpServlet {
    int asked;
    protected void service(HttpServletRequest request, HttpServletResponse response) throws java.io.IOException {
      ServletContext context = getServletContext();
      if (How.is(context, "sick") || How.is(context, "warming") && asked++ < 3) response.setStatus(503);
      if (How.is(context, "async")) { AsyncContext async = request.startAsync(); async.start(() -> async.dispatch("/only-" + How.read(context, "/index.html"))); }
      if (How.is(context, "calling")) new java.net.URL(request.getRequestURL().toString().replace("/ping", "/only-" + How.read(context, "/index.html"))).openStream().close();
    } }`,
}

const compiled = {}

export async function filesOf(line, name, how = 'well') {
  compiled[line] ??= await javac(line, SOURCES)
  return {
    ...{ 'index.html': name, [`only-${name}`]: 'here', how, reason: 'no database' },
    ...under('WEB-INF/classes/', compiled[line]),
    ...forLine(line, { 'WEB-INF/classes/META-INF/services/jakarta.servlet.ServletContainerInitializer': 'demo.First' }),
  }
}

/** Makes the project's application the release `name`. */
export async function become(app, line, name, how, more = {}) {
  fs.rmSync(app.file('web'), { recursive: true, force: true })
  app.write({ ...(await filesOf(line, name, how)), ...more })
}

export const descriptorOf = (database, attributes = '') =>
  `<Context ${attributes}><Parameter name="database" value="${database}"/></Context>`

export const SERVER_SECRETS = ['s3cret-by-name', 'in-the-address', 'in-the-query', 'second-line']

/** A Tomcat as people set them up. It looks at its folders every second, and each further Host has a Manager. */
export function startLivedIn(version, options) {
  const hosts = { 'tidy.test': 'undeployOldVersions="true"', 'copying.test': 'copyXML="true"' }
  const configure = (base) => {
    const more = Object.entries(hosts).map(([name, attributes]) => {
      fs.cpSync(`${base}/webapps/manager`, `${base}/${name}/manager`, { recursive: true })
      return `<Host name="${name}" appBase="${name}" ${attributes}/>`
    })
    writeFiles(base, { 'webapps/fixed/index.html': 'fixed' })
    fs.appendFileSync(`${base}/conf/catalina.properties`, '\nsigning.key=first-line\\nsecond-line\n')
    scanEverySecond(base)
    edit(
      `${base}/conf/server.xml`,
      /(<Host .*)\/>/,
      `$1><Context path="/fixed" docBase="fixed"/></Host>${more.join('')}`,
    )
  }
  const jvmOptions = [
    // As catalina.sh sets it. The shared Tomcats have the JDK's own.
    '-Djava.util.logging.manager=org.apache.juli.ClassLoaderLogManager',
    '-Ddb.password=s3cret-by-name',
    '-Ddb.url=postgres://shop:in-the-address@db/shop',
    '-Dreports=jdbc:mysql://db/shop?user=shop&password=in-the-query',
  ]
  return startServer(version, { configure, jvmOptions, ...options })
}

/** fetch cannot name a Host. */
export const getFrom = (host, address) =>
  new Promise((resolve, reject) => {
    const read = async (reply) => resolve(Buffer.concat(await reply.toArray()).toString())
    http.get(address, { headers: { host }, agent: false }, read).on('error', reject)
  })

export const recordsOf = async (server, { path }) =>
  ((await manager(server, 'vminfo')) + (await manager(server, 'resources')))
    .split('\n')
    .filter((line) => line.includes('tcd.witness/') && line.includes(encodeURIComponent(path)))
