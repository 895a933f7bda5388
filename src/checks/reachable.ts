import fs from 'node:fs'
import { packageOf, slashed } from '../formats/java-names.js'
import { withZip } from '../formats/zip.js'
import { type Application, textOfResource } from '../webapp/application.js'
import { classesNamedIn, readClassFile } from '../webapp/java-class.js'
import { declaredPackageIn } from '../webapp/java-source.js'
import { byPackage, type Library } from '../webapp/library.js'

/** Pages, and the files in which frameworks are told of classes. */
const NAMES_CLASSES = /\.(jsp[xf]?|tag[xf]?|xhtml|xml|tld|properties|ya?ml|ini|conf|groovy)$|\/META-INF\/services\//
const CONFIGURES_JAR = /^(?!META-INF\/maven\/).*\.(xml|tld|properties)$/
const SERVICES = 'META-INF/services/'
/** The JDK and Tomcat load these services unasked. */
const LOADED_UNASKED = /^java\.|\.ServletContainerInitializer$/
const QUALIFIED = /(?<![\w$])(?:[A-Za-z_][\w$]*\.)+(?:[A-Za-z_][\w$]*|\*)/g
/** What a framework's scan for components looks for in a class file. */
const COMPONENT_MARKS = [
  'springframework/stereotype/',
  'annotation/RestController',
  'annotation/Configuration;',
  'WebApplicationInitializer',
  '/ws/rs/Path;',
  '/inject/Named;',
  '/persistence/Entity;',
]

/**
 * The classes of the libraries that the application can come to load. It starts from every name in the application's
 * code, pages and configuration, and follows the names in each class that it finds.
 */
export function reachableClasses(application: Application): Set<string> {
  const libraries = application.libraries.filter(({ damage }) => !damage)
  const configurations = libraries.map(configurationOf)
  const services = configurations.flatMap((each) => each.services)
  const own = namesInApplication(application)
  const names = new Set([
    ...own,
    ...configurations.flatMap((each) => each.names),
    ...libraries.flatMap((library) => library.summary().annotated.map(({ name }) => name)),
    ...scannedComponents(application, libraries, own),
    ...services.map(({ service }) => service).filter((service) => LOADED_UNASKED.test(service)),
  ])
  const jarsByPackage = byPackage(libraries)
  for (const name of names) {
    for (const library of jarsByPackage.get(packageOf(name)) ?? [])
      for (const next of namesInClass(library, name)) names.add(next)
    for (const { service, providers } of services) if (service === name) for (const next of providers) names.add(next)
  }
  return names
}

const namesInClass = (library: Library, name: string): string[] =>
  library.cached(`names in ${name}`, () => {
    const classFile = library.classFiles.read(`${slashed(name)}.class`)
    return classFile ? classesNamedIn(classFile).filter((each) => !each.startsWith('java.')) : []
  })

function namesInApplication({ classes, tree, resources }: Application): string[] {
  const configuration = [...resources].filter(([name, { entry }]) => NAMES_CLASSES.test(name) && !isStatic(name, entry))
  return [
    ...classes.flatMap(({ classFile }) => (classFile ? classesNamedIn(classFile) : [])),
    ...tree.sources.flatMap(({ path }) => namesInText(fs.readFileSync(path, 'latin1'))),
    ...configuration.flatMap(([, resource]) => namesInText(textOfResource(resource))),
  ]
}

/** Of the files that a jar serves, only pages run code. */
const isStatic = (name: string, entry?: string): boolean => entry !== undefined && !/\.(jsp[xf]?|xhtml)$/.test(name)

/** A qualified name may go on to a member, and a whole package may be imported for any of the simple names. */
function namesInText(text: string): string[] {
  const qualified = [...new Set(text.match(QUALIFIED))]
  const ownPackage = declaredPackageIn(text)
  const imported = [ownPackage ?? [], qualified.filter((name) => name.endsWith('*')).map(packageOf)].flat()
  const simpleNames = imported.length > 0 ? [...new Set(text.match(/\b[A-Z]\w*/g))] : []
  return [
    ...qualified.map((name) => name.replace(/(\.[A-Z][\w$]*)\..*|\.\*$/, '$1')),
    ...imported.flatMap((name) => simpleNames.map((simple) => `${name}.${simple}`)),
  ]
}

interface Configuration {
  names: string[]
  services: { service: string; providers: string[] }[]
}

function configurationOf(library: Library): Configuration {
  const read = (entry: string): string[] => {
    const text = String(library.classFiles.read(entry) ?? '').replace(/^\s*#.*/gm, '')
    return namesInText(text).filter((name) => /^[a-z].*\.[A-Z]/.test(name))
  }
  return library.cached('configuration', () => {
    const descriptors = withZip(library.path, (jar) => jar.names.filter((name) => CONFIGURES_JAR.test(name)))
    const lists = library.metadata.filter((name) => name.startsWith(SERVICES))
    return {
      names: [...new Set(descriptors.flatMap(read))],
      services: lists.map((list) => ({ service: list.slice(SERVICES.length), providers: read(list) })),
    }
  })
}

/** Gives the components in packages that the application names or shares, which a scan finds with no class named. */
function scannedComponents({ classes }: Application, libraries: Library[], named: string[]): string[] {
  const shared = classes.map(({ name }) => packageOf(name).split('.').slice(0, 2).join('.'))
  const roots = new Set([...shared, ...named.filter((name) => !/[A-Z]/.test(name) && name.includes('.'))])
  const isScanned = (name: string): boolean => name !== '' && (roots.has(name) || isScanned(packageOf(name)))
  return libraries
    .filter((library) => [...library.packages()].some(isScanned))
    .flatMap(componentsOf)
    .filter(isScanned)
}

const componentsOf = (library: Library): string[] =>
  library.cached('components', () =>
    library.classFiles.containing(COMPONENT_MARKS).flatMap((bytes) => readClassFile(bytes)?.name ?? []),
  )
