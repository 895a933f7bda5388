// autoDeploy may come to a release between the helper's rename and the Manager's start. A filter makes sure that it does.
import { describe, expect, test } from 'vitest'
import { startServer } from '../../scripts/tomcats.js'
import { javac, under } from '../support/java.js'
import { project, writeFiles } from '../support/project.js'
import { live, stage } from '../support/releases.js'
import { edit, useServer } from '../support/set-ups.js'

const DELAY = `import jakarta.servlet.*;
  public class Delay implements Filter {
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
        throws java.io.IOException, ServletException {
      try { if (request.getParameter("war") != null) Thread.sleep(2000); } catch (InterruptedException e) { }
      chain.doFilter(request, response);
    }
  }`
const MAPPING = `<filter><filter-name>delay</filter-name><filter-class>Delay</filter-class></filter>
  <filter-mapping><filter-name>delay</filter-name><url-pattern>/text/deploy</url-pattern></filter-mapping>`

describe.each([
  { release: '9.0.16', line: '9.0' },
  { release: '10.1', line: '10.1' },
])('when autoDeploy of Tomcat $release starts the release', ({ release, line }) => {
  const configure = async (base) => {
    writeFiles(base, under('webapps/manager/WEB-INF/classes/', await javac(line, { 'Delay.java': DELAY })))
    edit(`${base}/webapps/manager/WEB-INF/web.xml`, '<servlet>', `${MAPPING}$&`)
    edit(`${base}/conf/server.xml`, '<Engine', '$& backgroundProcessorDelay="1"')
  }
  const serverOf = useServer(() => startServer(release, { configure }))

  test('a good one is verified, and a bad one is taken back', async () => {
    const app = project({}, { server: serverOf() })
    await stage(app, 'good', { start: 'slow', line })
    expect(await app.json('deploy')).toMatchObject({ code: 0, servers: [{ verified: true }] })
    await stage(app, 'bad', { start: 'slow-fail', line })
    expect(await app.json('deploy')).toMatchObject({
      code: 3,
      error: { code: 'did-not-start', message: expect.stringMatching(/no database.*was restored/) },
    })
    expect(await live(app)).toBe('good')
  })
})
