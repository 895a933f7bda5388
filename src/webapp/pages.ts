import { type Application, descriptorsOf } from './application.js'
import { parametersOf, select, textOf, withDefaults } from './elements.js'
import type { Element } from './xml.js'

export const JASPER_SERVLET = 'org.apache.jasper.servlet.JspServlet'
export const PRECOMPILED_SERVLET = 'tcd.runtime.PrecompiledJspServlet'

export interface Page {
  path: string
  /** False for a file that Jasper may be asked for but seldom is, such as a .jspf: its errors are not reported. */
  certain: boolean
}

export interface JspSetup {
  pages: Page[]
  /** The init-params of the application's own JSP servlet. */
  options: Record<string, string>
  /** The declarations of Jasper's servlet that run with those options. */
  servlets: Element[]
  /** A class of the application's that stands in Jasper's place. */
  replacement?: Element
}

const NOT_PAGES =
  /^\/(META-INF\/|WEB-INF\/(lib\/|classes\/|web\.xml$))|\.(tagx?|tld|jar|class|png|jpe?g|gif|ico|webp|woff2?|ttf|pdf|zip)$/i

const isJasper = (servlet: Element): boolean =>
  [JASPER_SERVLET, PRECOMPILED_SERVLET].includes(textOf(servlet, 'servlet-class') ?? '')

export const servletName = (element: Element): string => textOf(element, 'servlet-name') ?? ''

export function jspFileOf(servlet: Element): string | undefined {
  const file =
    textOf(servlet, 'jsp-file') ?? (isJasper(servlet) ? parametersOf(servlet, 'init-param').jspFile : undefined)
  return file === undefined ? undefined : withDefaults(file).replace(/^\/?/, '/')
}

export function decodePattern(pattern: string): string {
  try {
    return decodeURIComponent(pattern)
  } catch {
    return pattern
  }
}

export function matchesPattern(pattern: string, path: string): boolean {
  if (pattern.startsWith('*.')) return path.endsWith(pattern.slice(1))
  return pattern.endsWith('/*') ? `${path}/`.startsWith(pattern.slice(0, -1)) : path === pattern
}

/** Which files Tomcat would hand to Jasper, and how the application has set Jasper up. */
export function jspSetupOf(application: Application): JspSetup {
  const roots = descriptorsOf(application)
  const declarations = select(roots, 'servlet')
  const named = (name: string): Element[] => declarations.filter((servlet) => servletName(servlet) === name)
  const patternsOf = (elements: Element[]): string[] =>
    select(elements, 'url-pattern').map(({ text }) => decodePattern(withDefaults(text)))
  const mappings = select(roots, 'servlet-mapping')

  const owner =
    mappings
      .filter((mapping) => patternsOf([mapping]).includes('*.jsp'))
      .map(servletName)
      .find((name) => named(name).some(isJasper)) ?? 'jsp'
  const options = parametersOf(named(owner), 'init-param')
  const hasSameOptions = (servlet: Element): boolean =>
    Object.entries(parametersOf(servlet, 'init-param')).every(([name, value]) => options[name] === value)
  const servlets = declarations.filter((servlet) => isJasper(servlet) && !jspFileOf(servlet) && hasSameOptions(servlet))
  const classOfJsp = named('jsp').find((servlet) => textOf(servlet, 'servlet-class') !== undefined)

  const jasperNames = ['jsp', ...servlets.map(servletName)]
  const patterns = patternsOf([
    ...mappings.filter((mapping) => jasperNames.includes(servletName(mapping))),
    ...select(roots, 'jsp-config/jsp-property-group'),
  ])
  const jspFiles = new Set(declarations.map(jspFileOf))
  const pages = [...application.resources.keys()].flatMap((path): Page[] => {
    if (jspFiles.has(path)) return [{ path, certain: true }]
    if (/\.jspx?$/.test(path)) return [{ path, certain: !NOT_PAGES.test(path) }]
    const matching = NOT_PAGES.test(path) ? [] : patterns.filter((pattern) => matchesPattern(pattern, path))
    return matching.length === 0
      ? []
      : [{ path, certain: !path.endsWith('.jspf') && matching.some((pattern) => !pattern.endsWith('/*')) }]
  })
  return { pages, options, servlets, replacement: classOfJsp && !isJasper(classOfJsp) ? classOfJsp : undefined }
}
