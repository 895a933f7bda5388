import { type Api, apiOf, type Line, LINES } from '../toolchain/lines.js'
import { type Needs, RECORD } from './record.js'
import { type Application, type OwnClass, textOfResource } from './application.js'
import { child, descendants } from '../formats/xml-elements.js'
import { API_USE } from './java-source.js'
import { findClass, isTldEntry, type Library } from './library.js'
import type { Element, XmlFile } from '../formats/xml.js'

const SERVLET_VERSIONS = ['2.2', '2.3', '2.4', '2.5', '3.0', '3.1', '4.0', '5.0', '6.0', '6.1']
const FIRST_LINE_OF = { javax: '9.0', jakarta: '10.1' } as const

/** The version that a web.xml, fragment or TLD says it has. */
export const declaredVersion = (descriptor: XmlFile | undefined): string | undefined =>
  /DTD (?:Web Application|JSP Tag Library) (\d\.\d)/.exec(descriptor?.doctype?.publicId ?? '')?.[1] ??
  descriptor?.root.attributes.version

/** Tomcat reads a descriptor with no version, or one that it does not know, as its own newest. */
export function effectiveVersion(descriptor: XmlFile | undefined, line: Line): string {
  const declared = declaredVersion(descriptor) ?? ''
  const known =
    SERVLET_VERSIONS.includes(declared) && declared <= LINES[line].servlet && (declared >= '2.4' || descriptor?.doctype)
  return known ? declared : LINES[line].servlet
}

/** The Loader with which a jakarta Tomcat converts javax classes as it loads them. */
export function converterOf({ contextXml }: Pick<Application, 'contextXml'>, line: Line): Element | undefined {
  const loader = child(contextXml?.root, 'Loader')
  return LINES[line].api === 'jakarta' && loader?.attributes.jakartaConverter ? loader : undefined
}

/** True for a class that tcd added to a WAR that it built. It declares no servlet, and says nothing of the API. */
export const isAddedByTcd = (className: string, { tree }: Application): boolean =>
  className.startsWith('tcd.') && tree.files.has(RECORD)

export const authored = (application: Application): OwnClass[] =>
  application.classes.filter(({ name }) => !isAddedByTcd(name, application))

export const initializerList = (api: Api): string => `META-INF/services/${api}.servlet.ServletContainerInitializer`

const apisOfInitializers = ({ metadata }: Library): Api[] =>
  (['javax', 'jakarta'] as const).filter((api) => metadata.includes(initializerList(api)))

/** The API of each TLD's first tag that shows one. */
const apisOfTags = (library: Library): Api[] =>
  library.metadata.filter(isTldEntry).flatMap((entry) => {
    for (const [, name = ''] of String(library.descriptors.get(entry)).matchAll(/<tag-?class>\s*([^<\s]+)/g)) {
      const apis = library.classNamed(name)?.apis ?? []
      if (apis.length > 0) return apis
    }
    return []
  })

/** The API whose initializer, annotations or tag libraries a jar hands to the container. */
export function apisOffered(library: Library): Api[] {
  const { apis, annotated } = library.summary()
  const ofAnnotations = annotated.flatMap(({ components }) => components.map(({ api }) => api))
  return [...new Set([...apisOfInitializers(library), ...(library.metadata.some(isTldEntry) ? apis : ofAnnotations)])]
}

/** The API that the application is written for, from the strongest evidence that names just one. */
function apiOfApplication(application: Application): Api | undefined {
  const { libraries, webXml, resources } = application
  const declared = new Set(
    webXml
      ? descendants(webXml.root)
          .filter(({ name }) => name.endsWith('-class'))
          .map(({ text }) => text)
      : [],
  )
  const pages = [...resources].filter(([name]) => /\.(jsp[xf]?|tagx?)$/.test(name))
  const evidence: (() => Api[])[] = [
    () => authored(application).flatMap(({ apis }) => apis),
    () => [...declared].flatMap((name) => findClass(libraries, name)?.type.apis ?? []),
    // The compiler waits for this answer, so what needs only a few classes is asked first.
    () => libraries.flatMap((library) => [...apisOfInitializers(library), ...apisOfTags(library)]),
    () => libraries.flatMap(apisOffered),
    // Attribute names such as "javax.servlet.error.message" are not code.
    () =>
      pages.flatMap(([, page]) =>
        Array.from(
          textOfResource(page).matchAll(new RegExp(`${API_USE.source}(\\.(http|jsp|tagext))*\\.[A-Z*]`, 'g')),
          ([, api]) => api as Api,
        ),
      ),
  ]
  for (const gather of evidence) {
    const apis = [...new Set(gather())]
    if (apis.length === 1) return apis[0]
  }
  return undefined
}

export function lineForDescriptor(descriptor: XmlFile | undefined): Line {
  const version = declaredVersion(descriptor) ?? ''
  if (descriptor?.root.name === 'taglib' || !SERVLET_VERSIONS.includes(version)) return '10.1'
  if (version < '5.0') return '9.0'
  return version === '6.1' ? '11.0' : '10.1'
}

/** The line of Tomcat to use when nothing names one. Old descriptors outlive a move to jakarta, so the code decides. */
export function defaultLine(application: Application, convert?: 'jakarta'): Line {
  const byDescriptor = lineForDescriptor(application.webXml)
  if (convert && byDescriptor === '9.0') return FIRST_LINE_OF[convert]
  if (byDescriptor !== '9.0' && SERVLET_VERSIONS.includes(declaredVersion(application.webXml) ?? ''))
    return byDescriptor
  const api = convert || converterOf(application, '10.1') ? 'jakarta' : apiOfApplication(application)
  return api ? FIRST_LINE_OF[api] : byDescriptor
}

/** What the application needs of a server, given the Java and the Tomcat of its generated classes. */
export function needsOf(application: Application, generatedJava = 0, tomcat?: string): Needs {
  const { classes, libraries } = application
  const releases = [...classes.map(({ release = 0 }) => release), ...libraries.map((jar) => jar.summary().release)]
  const apis = [...new Set(authored(application).flatMap((type) => type.apis))]
  const java = releases.reduce((newest, release) => Math.max(newest, release), generatedJava)
  const ownApi = apis.length === 1 && !converterOf(application, '10.1') ? apis[0] : undefined
  return { tomcat, java: java || undefined, api: tomcat ? apiOf(tomcat) : ownApi }
}
