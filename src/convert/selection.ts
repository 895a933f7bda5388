import path from 'node:path'
import { select } from '../formats/xml.js'
import { decodeText } from '../support/text.js'
import { type Application, effectiveDescriptorsOf, type Resource, textOfResource } from '../webapp/application.js'
import { withDefaults } from '../webapp/descriptor.js'
import { includesIn, resolveInclude } from '../webapp/jsp-source.js'
import { type Library, RESOURCES } from '../webapp/library.js'
import { jspSetupOf } from '../webapp/pages.js'
import { CLASSES } from '../webapp/tree.js'

export type Kind = 'class' | 'text' | 'page' | 'properties' | 'manifest'

const JASPERS = /\.(jsp[xf]?|tag[xf]?)$/
const CONFIGURATION = /\.(xml|tld|groovy|ftl[hx]?|vm|ya?ml)$/
const PROPERTIES = /\.properties$|(^|\/)META-INF\/spring\.\w+$/
/** Frameworks serve these folders as static files, and META-INF/maven only describes how a jar was built. */
const NOT_CODE = /^(static|public|resources|META-INF\/(resources|maven))\//

/** Tells by its name how a file is converted. Of the files that visitors can fetch, only pages are converted. */
export function kindInApplication(name: string): Kind | undefined {
  if (name.startsWith(CLASSES)) return name.endsWith('.java') ? 'text' : kindOnClassPath(name.slice(CLASSES.length))
  if (JASPERS.test(name)) return 'page'
  if (name.endsWith('.tld')) return 'text'
  return /^(WEB-INF|META-INF(?!\/maven))\//.test(name) ? kindOfConfiguration(name) : undefined
}

export function kindOnClassPath(name: string): Kind | undefined {
  if (name.startsWith(RESOURCES)) return kindInApplication(name.slice(RESOURCES.length))
  if (name.endsWith('.class')) return 'class'
  if (JASPERS.test(name)) return 'page'
  if (/^META-INF\/services\/.*[^/]$/.test(name)) return 'text'
  return NOT_CODE.test(name) ? undefined : kindOfConfiguration(name)
}

/** A file that Jasper reads is a page, except that a pattern such as `/*` also covers descriptors and classes. */
export const asTranslated = (byName: Kind | undefined): Kind =>
  byName === 'text' || byName === 'class' ? byName : 'page'

function kindOfConfiguration(name: string): Kind | undefined {
  if (PROPERTIES.test(name)) return 'properties'
  return CONFIGURATION.test(name) ? 'text' : undefined
}

/** Finds every file that Jasper would translate or include, whatever its extension. */
export function translatedIn(application: Application): Set<string> {
  const { resources, libraries } = application
  const groups = select(effectiveDescriptorsOf(application), 'jsp-config/jsp-property-group')
  const reached = new Set([
    ...[...resources.keys()].filter((served) => JASPERS.test(served)),
    ...jspSetupOf(application).pages.map((page) => page.path),
    ...[...select(groups, 'include-prelude'), ...select(groups, 'include-coda')].map(({ text }) =>
      path.posix.resolve('/', withDefaults(text)),
    ),
  ])
  const translated = new Set(libraries.flatMap(tagFilesOf))
  const includesOf = (resource: Resource): string[] => {
    const read = (): string[] => includesIn(textOfResource(resource))
    const library = libraries.find(({ name }) => resource.file.startsWith(`${name}!/`))
    return library ? library.cached(`includes of ${resource.entry}`, read) : read()
  }
  for (const served of reached) {
    const resource = resources.get(served)
    if (!resource) continue
    translated.add(resource.file)
    for (const included of includesOf(resource)) reached.add(path.posix.resolve(served, '..', included))
  }
  return translated
}

/** Finds a jar's tag files and what they include, which Jasper looks for in the same jar. */
function tagFilesOf(library: Library): string[] {
  const reached = new Set(library.metadata.filter((entry) => /^META-INF\/tags\/.*\.tagx?$/.test(entry)))
  const follow = (): string[] => {
    for (const entry of reached) {
      const text = decodeText(library.classFiles.read(entry) ?? Buffer.alloc(0))
      for (const included of includesIn(text)) reached.add(resolveInclude(entry, included))
    }
    return [...reached]
  }
  return reached.size === 0 ? [] : library.cached('tag files', follow).map((entry) => `${library.name}!/${entry}`)
}
