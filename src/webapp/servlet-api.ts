import { child, type Element, type XmlFile } from '../formats/xml.js'
import { type Api, apiOf, type Line, LINES } from '../toolchain/lines.js'
import type { Application, OwnClass } from './application.js'
import { isTldEntry, type Library } from './library.js'
import { type Needs, RECORD } from './record.js'

export const SERVLET_VERSIONS = ['2.2', '2.3', '2.4', '2.5', '3.0', '3.1', '4.0', '5.0', '6.0', '6.1']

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

/** Gives the Loader with which a jakarta Tomcat converts javax classes as it loads them. */
export function converterOf({ contextXml }: Pick<Application, 'contextXml'>, line: Line): Element | undefined {
  const loader = child(contextXml?.root, 'Loader')
  return LINES[line].api === 'jakarta' && loader?.attributes.jakartaConverter ? loader : undefined
}

/** Recognises a class that tcd added to a WAR that it built. It declares no servlet, and says nothing of the API. */
export const isAddedByTcd = (className: string, { tree }: Application): boolean =>
  className.startsWith('tcd.') && tree.files.has(RECORD)

export const userClassesOf = (application: Application): OwnClass[] =>
  application.classes.filter(({ name }) => !isAddedByTcd(name, application))

export const initializerList = (api: Api): string => `META-INF/services/${api}.servlet.ServletContainerInitializer`

export const apisOfInitializers = ({ metadata }: Library): Api[] =>
  (['javax', 'jakarta'] as const).filter((api) => metadata.includes(initializerList(api)))

/** Gives the API whose initializer, annotations or tag libraries a jar hands to the container. */
export function apisOffered(library: Library): Api[] {
  const { apis, annotated } = library.summary()
  const ofAnnotations = annotated.flatMap(({ components }) => components.map(({ api }) => api))
  return [...new Set([...apisOfInitializers(library), ...(library.metadata.some(isTldEntry) ? apis : ofAnnotations)])]
}

/** Gives what the application needs of a server, given the Java level and the Tomcat of its generated classes. */
export function needsOf(application: Application, generatedJava = 0, tomcat?: string): Needs {
  const { classes, libraries } = application
  const levels = [...classes.map(({ javaLevel = 0 }) => javaLevel), ...libraries.map((jar) => jar.summary().javaLevel)]
  const apis = [...new Set(userClassesOf(application).flatMap((type) => type.apis))]
  const java = levels.reduce((newest, level) => Math.max(newest, level), generatedJava)
  const ownApi = apis.length === 1 && !converterOf(application, '10.1') ? apis[0] : undefined
  return { tomcat, java: java || undefined, api: tomcat ? apiOf(tomcat) : ownApi }
}
