import { descendants, type XmlFile } from '../formats/xml.js'
import type { Api, Line } from '../toolchain/lines.js'
import { type Application, textOfResource } from './application.js'
import { API_USE } from './java-source.js'
import { findClass, isTldEntry, type Library } from './library.js'
import {
  apisOffered,
  apisOfInitializers,
  converterOf,
  declaredVersion,
  SERVLET_VERSIONS,
  userClassesOf,
} from './servlet-api.js'

const FIRST_LINE_OF = { javax: '9.0', jakarta: '10.1' } as const

/** Gives the API of each TLD's first tag that shows one. */
const apisOfTags = (library: Library): Api[] =>
  library.metadata.filter(isTldEntry).flatMap((entry) => {
    for (const [, name = ''] of String(library.descriptors.get(entry)).matchAll(/<tag-?class>\s*([^<\s]+)/g)) {
      const apis = library.classNamed(name)?.apis ?? []
      if (apis.length > 0) return apis
    }
    return []
  })

/** Gives the API that the application is written for, from the strongest evidence that names just one. */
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
    () => userClassesOf(application).flatMap(({ apis }) => apis),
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
