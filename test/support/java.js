import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { inject } from 'vitest'
import { jdk } from '../../scripts/tomcats.js'
import { contentsBelow, filesBelow, withTemporaryFolder } from '../../src/support/files.js'
import { withLock } from '../../src/support/lock.js'
import { writeArchive } from '../../src/formats/zip-writer.js'
import { ROOT, writeFiles } from './project.js'

export const servers = inject('servers')
export const LINES = Object.keys(servers)

export const apiOf = (line) => (line === '9.0' ? 'javax' : 'jakarta')

/** Fixtures are written for jakarta; this gives them in the API of any line. */
export const forLine = (line, files) =>
  Object.fromEntries(
    Object.entries(files).map(([name, content]) => [
      name.replace('jakarta.', `${apiOf(line)}.`),
      typeof content === 'string' ? content.replaceAll('jakarta.', `${apiOf(line)}.`) : content,
    ]),
  )

export const javaTool = (name, args, options) =>
  execFileSync(path.join(jdk.home, 'bin', name), args, { encoding: 'utf8', ...options })

/** `{ 'demo/A.java': text }` to `{ 'demo/A.class': bytes }`, without tcd. */
export const javac = (line, sources, release = '8') =>
  withTemporaryFolder((folder) => {
    writeFiles(folder, forLine(line, sources))
    javaTool(
      'javac',
      [
        '-J-XX:TieredStopAtLevel=1',
        '-nowarn',
        '--release',
        release,
        '-cp',
        `${servers[line].tomcat.home}/lib/*`,
        '-d',
        'out',
        ...Object.keys(sources),
      ],
      { cwd: folder },
    )
    return Object.fromEntries(contentsBelow(`${folder}/out`))
  })

export const under = (prefix, files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [prefix + name, content]))

/** A jar or WAR, with an entry for each folder as the jar tool writes them. */
export const zipOf = (files) =>
  withTemporaryFolder(async (folder) => {
    const folders = new Set(
      Object.keys(files).flatMap((name) => [...name.matchAll(/\//g)].map(({ index }) => name.slice(0, index + 1))),
    )
    await writeArchive(`${folder}/zip`, [
      ...[...folders].map((name) => ({ name, folder: true })),
      ...Object.entries(files).map(([name, content]) => ({ name, content: Buffer.from(content) })),
    ])
    return fs.readFileSync(`${folder}/zip`)
  })

/** The file of `group:artifact:version[:type]`, through the user's Maven. */
export async function artifact(coordinates) {
  const folder = path.join(ROOT, 'node_modules/.cache/artifacts')
  const [, name, version, type = 'jar'] = coordinates.split(':')
  const file = path.join(folder, `${name}-${version}.${type}`)
  await withLock(`${folder}.lock`, 'another test', {}, () => {
    if (!fs.existsSync(file))
      execFileSync(
        'mvn',
        [
          '-B',
          '-q',
          'org.apache.maven.plugins:maven-dependency-plugin:2.8:copy',
          `-Dartifact=${coordinates}`,
          `-DoutputDirectory=${folder}`,
        ],
        { encoding: 'utf8' },
      )
  })
  return file
}

export const webXml = (body, attributes = 'version="4.0"') =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<web-app ${attributes}>\n${body}\n</web-app>\n`

export const dtdWebXml = (body) =>
  `<!DOCTYPE web-app PUBLIC "-//Sun Microsystems, Inc.//DTD Web Application 2.3//EN" "http://java.sun.com/dtd/web-app_2_3.dtd">\n<web-app>\n${body}\n</web-app>\n`

export const servlet = (name, type, more = '') =>
  `<servlet><servlet-name>${name}</servlet-name><servlet-class>${type}</servlet-class>${more}</servlet>`

export const mapping = (name, pattern) =>
  `<servlet-mapping><servlet-name>${name}</servlet-name><url-pattern>${pattern}</url-pattern></servlet-mapping>`

export const initParam = (name, value) =>
  `<init-param><param-name>${name}</param-name><param-value>${value}</param-value></init-param>`

export const servletSource = (name, answer, annotation = '') => `package demo;
import jakarta.servlet.http.*;
${annotation} public class ${name} extends HttpServlet {
  protected void service(HttpServletRequest request, HttpServletResponse response) throws java.io.IOException { response.getWriter().print(${answer}); }
}`

export const listenerSource = (name, onStart, annotation = '@jakarta.servlet.annotation.WebListener') => `package demo;
import jakarta.servlet.*;
${annotation} public class ${name} implements ServletContextListener {
  public void contextInitialized(ServletContextEvent event) { ${onStart} }
}`

/** The pages and tag files that the server itself translated. A blank Java file is there for an error report only. */
export function compiledByServer(server, contextPath) {
  const work = path.join(server.base, 'work/Catalina/localhost', contextPath.slice(1))
  return filesBelow(work).filter(
    (name) => name.endsWith('.java') && fs.readFileSync(path.join(work, name), 'utf8').trim(),
  )
}

/** Talks to a Manager without tcd. */
export async function manager({ url, username, password }, command, body) {
  const reply = await fetch(`${url}/${command}`, {
    method: body ? 'PUT' : 'GET',
    body,
    headers: { authorization: `Basic ${btoa(`${username}:${password}`)}` },
  })
  return reply.text()
}
