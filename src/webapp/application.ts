import fs from 'node:fs'
import path from 'node:path'
import { slashed } from '../formats/java-names.js'
import { child, type Element, select, textOf, XML_LIMITS, type XmlFile } from '../formats/xml.js'
import { withZip } from '../formats/zip.js'
import type { Finding } from '../support/finding.js'
import { decodeText } from '../support/text.js'
import { readXml, tooLarge } from './descriptor.js'
import { type JavaClass, readClassFile } from './java-class.js'
import { readJavaSource } from './java-source.js'
import { descriptorIn, FRAGMENT, type JarMemo, type Library, libraryOf, RESOURCES } from './library.js'
import { inFragmentOrder } from './ordering.js'
import { type AppFile, CLASSES, type Tree } from './tree.js'

export const WEB_XML = 'WEB-INF/web.xml'
const TOMCAT_WEB_XML = 'WEB-INF/tomcat-web.xml'
const CONTEXT_XML = 'META-INF/context.xml'

/** A class of the application's own, with the class file or source that it comes from. */
export interface OwnClass extends JavaClass {
  file: AppFile
}

/** Something that the application serves by a path: a file, or an entry of a jar's META-INF/resources. */
export interface Resource {
  /** The name that findings give it. */
  file: string
  path: string
  entry?: string
}

export interface Application {
  tree: Tree
  libraries: Library[]
  /** The jars in the order of their fragments, without those that an absolute ordering leaves out. */
  ordered: Library[]
  classes: OwnClass[]
  /** The keys are paths with a leading slash. */
  resources: Map<string, Resource>
  webXml?: XmlFile
  tomcatWebXml?: XmlFile
  contextXml?: XmlFile
  fragments: Map<Library, XmlFile>
  /** The application's own TLDs. `tldsIn` gives those of a jar. */
  tlds: XmlFile[]
  unreadable: Finding[]
}

/** Reads the application's descriptors, classes and jars, each once. */
export function readApplication(tree: Tree, memo?: JarMemo): Application {
  const files = [...tree.files.values()]
  const libraries = files
    .filter(({ name }) => /^WEB-INF\/lib\/[^/]+\.jar$/.test(name))
    .map((jar) => libraryOf(jar.name, jar.path, memo))
  const unreadable: Finding[] = []
  const ifReadable = (result?: XmlFile | Finding): XmlFile | undefined => {
    if (!result || 'root' in result) return result
    unreadable.push(result)
  }
  const fromTree = (name: string): XmlFile | undefined => ifReadable(readDescriptor(name, tree))
  const webXml = fromTree(WEB_XML)
  const ignoresFragments = child(webXml?.root, 'absolute-ordering')?.children.length === 0
  const declaredTlds = taglibsOf(webXml?.root)
    .map((taglib) => taglibPath(taglib).slice(1))
    .filter((name) => !name.endsWith('.jar'))
  const ownTlds = new Set([...files.map(({ name }) => name).filter(isScannedTld), ...declaredTlds])
  const fragments = new Map<Library, XmlFile>()
  for (const library of ignoresFragments ? [] : libraries) {
    const fragment = ifReadable(descriptorIn(library, FRAGMENT))
    if (fragment) fragments.set(library, fragment)
  }
  const ordered = inFragmentOrder(libraries, webXml, fragments)
  return {
    tree,
    libraries,
    ordered,
    classes: ownClasses(tree),
    resources: resourcesOf(files, [...new Set([...ordered, ...libraries])]),
    webXml,
    tomcatWebXml: fromTree(TOMCAT_WEB_XML),
    contextXml: fromTree(CONTEXT_XML),
    fragments,
    tlds: [...ownTlds].flatMap((name) => fromTree(name) ?? []),
    unreadable,
  }
}

function readDescriptor(name: string, { files }: Tree): XmlFile | Finding | undefined {
  if (!files.has(name)) return undefined
  const bytesOf = (inside: string): Buffer | undefined => {
    const file = files.get(inside)
    return file && file.stats.size <= XML_LIMITS.bytes ? fs.readFileSync(file.path) : undefined
  }
  const bytes = bytesOf(name)
  return bytes
    ? readXml(name, bytes, (systemId) => bytesOf(path.posix.join(path.posix.dirname(name), systemId)))
    : tooLarge(name)
}

const isScannedTld = (name: string): boolean =>
  /^WEB-INF\/(classes\/META-INF\/[^/]+\.tld|tags\/(.*\/)?implicit\.tld|(?!(classes|lib|tags)\/).*\.tld)$/.test(name)

export const taglibsOf = (root: Element | undefined): Element[] => [
  ...select(root, 'taglib'),
  ...select(root, 'jsp-config/taglib'),
]

export const taglibPath = (taglib: Element): string =>
  path.posix.resolve('/WEB-INF', textOf(taglib, 'taglib-location') ?? '')

function ownClasses({ files, sources }: Tree): OwnClass[] {
  const compiled = [...files.values()].flatMap((file) => {
    const isClass =
      file.name.startsWith(CLASSES) && file.name.endsWith('.class') && !/\/META-INF\/|module-info/.test(file.name)
    const type = isClass ? readClassFile(fs.readFileSync(file.path)) : undefined
    // The class loader finds a class only at the path of its name.
    return type && file.name === `${CLASSES}${slashed(type.name)}.class` ? [{ ...type, file }] : []
  })
  const written = sources.flatMap((file) => readJavaSource(textOfResource(file)).map((type) => ({ ...type, file })))
  return [...new Map([...compiled, ...written].map((type) => [type.name, type])).values()]
}

/** Gives the application with what javac made of its sources in place of what was guessed from them. */
export function withCompiled(application: Application, classFiles: Iterable<Buffer>): Application {
  const classes = new Map(application.classes.map((type) => [type.name, type]))
  for (const bytes of classFiles) {
    const type = readClassFile(bytes)
    const file =
      type && (classes.get(type.name) ?? classes.get(type.name.replace(/\$.*/, '')) ?? application.classes[0])?.file
    if (type && file) classes.set(type.name, { ...type, file })
  }
  return { ...application, classes: [...classes.values()] }
}

function resourcesOf(files: AppFile[], libraries: Library[]): Map<string, Resource> {
  const resources = new Map<string, Resource>(files.map(({ name, path }) => [`/${name}`, { file: name, path }]))
  for (const library of libraries) {
    for (const entry of library.metadata.filter((name) => name.startsWith(RESOURCES))) {
      const served = entry.slice(RESOURCES.length - 1)
      if (!resources.has(served))
        resources.set(served, { file: `${library.name}!/${entry}`, path: library.path, entry })
    }
  }
  return resources
}

export function textOfResource({ path, entry }: Omit<Resource, 'file'>): string {
  return decodeText(
    entry === undefined ? fs.readFileSync(path) : (withZip(path, (jar) => jar.readNamed(entry)) ?? Buffer.alloc(0)),
  )
}

/** Gives the jars whose fragments and annotations Tomcat takes in. */
export const scannedJarsOf = ({ webXml, ordered }: Application): Library[] =>
  isMetadataComplete(webXml) ? [] : ordered

export const isMetadataComplete = (descriptor: XmlFile | undefined): boolean =>
  descriptor?.root.attributes['metadata-complete']?.toLowerCase() === 'true'

/** Gives the root elements that make up the effective web.xml, the application's own first. */
export function descriptorsOf(application: Application): Element[] {
  const fragments = scannedJarsOf(application).flatMap((library) => application.fragments.get(library)?.root ?? [])
  const own = application.webXml?.root
  return [...(own?.name === 'web-app' ? [own] : []), ...fragments.filter(({ name }) => name === 'web-fragment')]
}

/** Adds the application's tomcat-web.xml, which comes last because it only gives defaults. */
export function effectiveDescriptorsOf(application: Application): Element[] {
  const defaults = application.tomcatWebXml?.root
  return [...descriptorsOf(application), ...(defaults?.name === 'web-app' ? [defaults] : [])]
}
