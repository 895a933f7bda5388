import { type Element, select, textOf } from '../formats/xml.js'
import { attempt } from '../support/errors.js'
import { type Application, effectiveDescriptorsOf, textOfResource } from './application.js'
import { parametersOf, withDefaults } from './descriptor.js'
import { errorPagesIn, resolveInclude, withoutJspComments } from './jsp-source.js'

export const JASPER_SERVLET = 'org.apache.jasper.servlet.JspServlet'

export const ERROR_AND_LOGIN_PAGES = [
  'error-page/location',
  'login-config/form-login-config/form-login-page',
  'login-config/form-login-config/form-error-page',
]

export interface JspServlet {
  name: string
  /** The init-params that the application gives it. */
  options: Record<string, string>
  /** Whether it also gets those of the server's own servlet `jsp`. */
  inherits: boolean
}

export interface Page {
  path: string
  /** This is false for a file that Jasper may be asked for but seldom is, such as a .jspf: its errors are not reported. */
  certain: boolean
  servlet: JspServlet
}

export interface JspSetup {
  pages: Page[]
  /** The servlet that serves `*.jsp`. */
  main: JspServlet
  /** A class of the application's that stands in Jasper's place. */
  replacement?: Element
}

const NOT_PAGES =
  /^\/(META-INF\/|WEB-INF\/(lib\/|classes\/|web\.xml$))|\.(tagx?|tld|jar|class|png|jpe?g|gif|ico|webp|woff2?|ttf|pdf|zip)$/i

const isJasper = (servlet: Element): boolean => textOf(servlet, 'servlet-class') === JASPER_SERVLET

export const servletName = (element: Element): string => textOf(element, 'servlet-name') ?? ''

const rooted = (file: string): string => withDefaults(file).replace(/^\/?/, '/')

function jspFileOf(servlet: Element): string | undefined {
  const file =
    textOf(servlet, 'jsp-file') ?? (isJasper(servlet) ? parametersOf(servlet, 'init-param').jspFile : undefined)
  return file === undefined ? undefined : rooted(file)
}

export const decodePattern = (pattern: string): string => attempt(() => decodeURIComponent(pattern)) ?? pattern

export function matchesPattern(pattern: string, path: string): boolean {
  if (pattern.startsWith('*.')) return path.endsWith(pattern.slice(1))
  return pattern.endsWith('/*') ? `${path}/`.startsWith(pattern.slice(0, -1)) : path === pattern
}

const patternsOf = (elements: Element[]): string[] =>
  select(elements, 'url-pattern').map(({ text }) => decodePattern(withDefaults(text)))

/** An exact pattern beats a prefix, a longer prefix a shorter one, and any prefix an extension. */
function rankOf(pattern: string): number {
  if (pattern.startsWith('*.')) return 0
  return pattern.endsWith('/*') ? pattern.length : Number.MAX_SAFE_INTEGER
}

/** Says which files Tomcat would hand to Jasper, and how the application has set Jasper up. */
export function jspSetupOf(application: Application): JspSetup {
  const roots = effectiveDescriptorsOf(application)
  const declarations = select(roots, 'servlet')
  const named = (name: string): Element[] => declarations.filter((servlet) => servletName(servlet) === name)
  const optionsOf = (name: string): Record<string, string> => parametersOf(named(name), 'init-param')
  const servletNamed = (name: string): JspServlet => {
    const inherits = name === 'jsp' || select(named(name), 'jsp-file').length > 0
    return { name, inherits, options: { ...(inherits && optionsOf('jsp')), ...optionsOf(name) } }
  }
  const jsp = servletNamed('jsp')
  const general = declarations.filter((servlet) => isJasper(servlet) && !jspFileOf(servlet)).map(servletName)
  const servlets = new Map([...general.map((name) => [name, servletNamed(name)] as const), ['jsp', jsp]])
  const routes = [
    ...select(roots, 'servlet-mapping').flatMap((mapping) => {
      const servlet = servlets.get(servletName(mapping))
      return servlet ? patternsOf([mapping]).map((pattern) => ({ pattern, servlet })) : []
    }),
    ...patternsOf(select(roots, 'jsp-config/jsp-property-group')).map((pattern) => ({ pattern, servlet: jsp })),
  ].sort((a, b) => rankOf(b.pattern) - rankOf(a.pattern))
  const jspFiles = new Map(declarations.toReversed().map((servlet) => [jspFileOf(servlet), servletName(servlet)]))

  const pages = [...application.resources.keys()].flatMap((path): Page[] => {
    const owner = jspFiles.get(path)
    if (owner !== undefined) return [{ path, certain: true, servlet: servletNamed(owner) }]
    const matching = routes.filter(({ pattern }) => matchesPattern(pattern, path))
    const servlet = matching[0]?.servlet ?? jsp
    if (/\.jspx?$/.test(path)) return [{ path, certain: !NOT_PAGES.test(path), servlet }]
    if (matching.length === 0 || NOT_PAGES.test(path)) return []
    const certain = !path.endsWith('.jspf') && matching.some(({ pattern }) => !pattern.endsWith('/*'))
    return [{ path, certain, servlet }]
  })
  const classOfJsp = named('jsp').find((servlet) => textOf(servlet, 'servlet-class') !== undefined)
  return {
    pages,
    main: routes.find(({ pattern }) => pattern === '*.jsp')?.servlet ?? jsp,
    replacement: classOfJsp && !isJasper(classOfJsp) ? classOfJsp : undefined,
  }
}

/** Tells the pages that Tomcat itself sends visitors to: welcome files, error and login pages, and `jsp-file`s. */
export function destinationsIn(application: Application): (page: string) => boolean {
  const roots = effectiveDescriptorsOf(application)
  const textsAt = (elements: string): string[] => select(roots, elements).map(({ text }) => rooted(text))
  const welcome = textsAt('welcome-file-list/welcome-file')
  const addresses = ERROR_AND_LOGIN_PAGES.flatMap(textsAt)
  const inDirectives = [...application.resources]
    .filter(([served]) => /\.jsp[xf]?$/.test(served))
    .flatMap(([served, resource]) =>
      errorPagesIn(withoutJspComments(textOfResource(resource))).map((page) => `/${resolveInclude(served, page)}`),
    )
  const named = new Set([
    ...[...addresses, ...inDirectives].map((address) => address.replace(/\?.*/s, '')),
    ...select(roots, 'servlet').map(jspFileOf),
  ])
  const isWelcome = (page: string): boolean =>
    !page.startsWith('/WEB-INF/') && (welcome.length > 0 ? welcome : ['/index.jsp']).some((name) => page.endsWith(name))
  return (page) => named.has(page) || isWelcome(page)
}
