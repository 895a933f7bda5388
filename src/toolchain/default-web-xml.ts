import fs from 'node:fs'
import path from 'node:path'
import { attempt } from '../support/errors.js'
import { escapeXml } from '../support/text.js'
import { catalinaFile, type Tomcat } from './tomcat.js'

/**
 * Reads Tomcat's conf/web.xml. Debian keeps it in another package and closed to other users, so there is a fallback.
 */
export function defaultWebXml({ home, line }: Tomcat): string {
  const places = ['conf/web.xml', 'etc/web.xml', `/etc/tomcat${parseInt(line, 10)}/web.xml`]
  const texts = places.flatMap((name) => attempt(() => fs.readFileSync(path.resolve(home, name), 'utf8')) ?? [])
  return texts[0] ?? standIn(home)
}

const element = (name: string, ...children: string[]): string => `<${name}>${children.join('')}</${name}>`

const servlet = (name: string, type: string, patterns: string[]): string =>
  element('servlet', element('servlet-name', name), element('servlet-class', type), element('load-on-startup', '1')) +
  element('servlet-mapping', element('servlet-name', name), ...patterns.map((each) => element('url-pattern', each)))

/** These are the defaults that an embedded Tomcat gives itself. */
function standIn(home: string): string {
  const types = catalinaFile(home, 'startup/MimeTypeMappings.properties')
  return element(
    'web-app',
    servlet('default', 'org.apache.catalina.servlets.DefaultServlet', ['/']),
    servlet('jsp', 'org.apache.jasper.servlet.JspServlet', ['*.jsp', '*.jspx']),
    element('session-config', element('session-timeout', '30')),
    ...Array.from(String(types).matchAll(/^([\w-]+)=(\S+)/gm), ([, extension = '', type = '']) =>
      element('mime-mapping', element('extension', extension), element('mime-type', escapeXml(type))),
    ),
    element('welcome-file-list', ...['html', 'htm', 'jsp'].map((ending) => element('welcome-file', `index.${ending}`))),
  )
}
