import { escapeXml } from '../support/text.js'
import { type Line, LINES } from '../toolchain/lines.js'
import { type Application, descriptorsOf } from '../webapp/application.js'
import { child, select, withDefaults } from '../webapp/elements.js'
import { type JspSetup, jspFileOf, PRECOMPILED_SERVLET, servletName } from '../webapp/pages.js'
import type { Element, XmlFile } from '../webapp/xml.js'

interface Edit {
  start: number
  end: number
  text: string
}

const SERVLET_CLASS = `<servlet-class>${PRECOMPILED_SERVLET}</servlet-class>`
// The DTDs fix the order, and a server may be set to validate.
const BEFORE_SERVLETS = /^(icon|display-name|description|distributable|context-param|filter|filter-mapping|listener)$/

/**
 * The web.xml of the precompiled application: the user's own text, with tcd's servlet in the place of Jasper's.
 * No mapping is added, so every request is routed as before.
 */
export function precompiledWebXml(application: Application, setup: JspSetup, line: Line): Buffer {
  const { webXml } = application
  const declarations = select(descriptorsOf(application), 'servlet')
  const jspFiles = declarations.filter((servlet) => jspFileOf(servlet) !== undefined)
  const isEditable = (servlet: Element): boolean => servlet.document === webXml && !servlet.fromEntity
  const isOverridden = (servlet: Element): boolean =>
    declarations.some(
      (other) =>
        other !== servlet &&
        other.document === webXml &&
        servletName(other) === servletName(servlet) &&
        classElementOf(other),
    )
  const affected = [...setup.servlets, ...jspFiles]
  // What a fragment declares is declared again in web.xml, which wins; Tomcat merges the rest.
  const added = affected
    .filter((servlet) => servlet.document !== webXml && !isOverridden(servlet))
    .map((servlet) => declare(servletName(servlet), servlet))
  const edits = affected.filter(isEditable).flatMap((servlet) => replaceClass(servlet))

  const jsp = declarations.filter((servlet) => servletName(servlet) === 'jsp')
  if (!jsp.some(classElementOf)) {
    const name = child(jsp.find(isEditable), 'servlet-name')
    if (name) edits.push({ start: name.end, end: name.end, text: SERVLET_CLASS })
    else added.push(declare('jsp'))
  }
  if (!webXml) return Buffer.from(newWebXml(added.join('\n  '), line))
  const inOrder = [...edits, insertion(webXml, added.join(''))].sort((a, b) => b.start - a.start)
  return webXml.encode(
    inOrder.reduce((text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end), webXml.text),
  )
}

const classElementOf = (servlet: Element): Element | undefined =>
  child(servlet, 'jsp-file') ?? child(servlet, 'servlet-class')

function classAndFile(servlet?: Element): string {
  const file = child(servlet, 'jsp-file')?.text.replace(/^(?![/$])/, '/')
  return file === undefined
    ? SERVLET_CLASS
    : `${SERVLET_CLASS}<init-param><param-name>jspFile</param-name><param-value>${escapeXml(file)}</param-value></init-param>`
}

const declare = (name: string, servlet?: Element): string =>
  `<servlet><servlet-name>${escapeXml(name)}</servlet-name>${classAndFile(servlet)}</servlet>`

function replaceClass(servlet: Element): Edit[] {
  const kept = classElementOf(servlet)
  const all = [...select(servlet, 'jsp-file'), ...select(servlet, 'servlet-class')]
  return all
    .filter(({ fromEntity }) => !fromEntity)
    .map((element) => ({ start: element.start, end: element.end, text: element === kept ? classAndFile(servlet) : '' }))
}

/** Adds to an existing line, so that Tomcat's messages keep the user's line numbers. */
function insertion({ root, text }: XmlFile, servlets: string): Edit {
  if (text.slice(root.end - 2, root.end) === '/>')
    return { start: root.end - 2, end: root.end, text: `>${servlets}</web-app>` }
  const start =
    root.children.find(({ name, fromEntity }) => !fromEntity && !BEFORE_SERVLETS.test(name))?.start ??
    text.lastIndexOf('</', root.end - 1)
  return { start, end: start, text: servlets }
}

function newWebXml(servlets: string, line: Line): string {
  const namespace =
    LINES[line].api === 'javax' ? 'http://xmlns.jcp.org/xml/ns/javaee' : 'https://jakarta.ee/xml/ns/jakartaee'
  return `<?xml version="1.0" encoding="UTF-8"?>\n<web-app xmlns="${namespace}" version="${LINES[line].servlet}">\n  ${servlets}\n</web-app>\n`
}

/** The part of a descriptor that Jasper reads, without the placeholders that only the server can fill. */
export function jspConfigOf(root: Element): string {
  const write = ({ name, text, children }: Element): string =>
    `<${name}>${escapeXml(withDefaults(text))}${children.map(write).join('')}</${name}>`
  const parts = [...select(root, 'taglib'), ...select(root, 'jsp-config').flatMap(({ children }) => children)]
  return parts.map(write).join('')
}
