import path from 'node:path'
import { descendants, type Element, select, withName } from '../../formats/xml.js'
import { contains, isFolder, relativePath } from '../../support/files.js'
import { innermost } from '../model/paths.js'
import { toolsAt } from '../model/tools.js'
import { type IdeaModule, IdeaProject, type LibraryFile, moduleFilesAt, pathOfUrl } from './intellij-project.js'
import { CLASSES, isServerApi, LIB, placeIn, type ProjectLayout } from './layout.js'

const ARTIFACTS = '.idea/artifacts'

export const isIntelliJ = (folder: string): boolean => moduleFilesAt(folder).length > 0

export function readIntelliJ(layout: ProjectLayout): void {
  const project = new IdeaProject(layout)
  // A module with a Maven or Gradle build of its own is that tool's to build, in the module's folder.
  const modules = project.modules.filter(({ folder }) => folder === layout.basedir || toolsAt(folder).length === 0)
  const facets = modules.flatMap((module) =>
    module.webFacets.map((facet) => ({ module, facet, webapp: webFolderOf(project, module, facet) })),
  )
  const webFolders = facets.flatMap(({ webapp }) => (webapp && contains(layout.basedir, webapp) ? [webapp] : []))
  layout.webFolders = [...new Set(webFolders)]
  if (layout.webFolders.length === 1) layout.webapp ??= webFolders[0]
  const { webapp } = layout
  if (!webapp) return

  const chosen = facets.find((each) => each.webapp === webapp)
  // The Community edition has no web facet, so there the module is the one around the web folder.
  const module = chosen?.module ?? innermost(project.modules, webapp)
  if (module) new IdeaApplication(layout, project).read(module, chosen?.facet)
}

function webFolderOf(project: IdeaProject, module: IdeaModule, facet: Element): string | undefined {
  const folders = select(facet, 'configuration/webroots/root')
    .filter(({ attributes }) => placeIn(attributes.relative) === '')
    .flatMap(({ attributes }) => project.find(attributes.url, module) ?? [])
  return folders.find((folder) => isFolder(path.join(folder, 'WEB-INF'))) ?? folders[0]
}

const facetId = (module: IdeaModule, facet: Element): string => `${module.name}/web/${facet.attributes.name}`

/** Gathers what IntelliJ packs for one web module. Its artifact decides, or without one, the scopes of its dependencies. */
class IdeaApplication {
  readonly #packedModules = new Set<IdeaModule>()
  readonly #visited = new Set<IdeaModule>()
  readonly #artifacts: Element[]
  #artifact?: Element

  constructor(
    private readonly layout: ProjectLayout,
    private readonly project: IdeaProject,
  ) {
    this.#artifacts = project.select('ArtifactManager', 'artifact')
  }

  read(module: IdeaModule, facet?: Element): void {
    this.#artifact = facet && this.#artifactWith(facetId(module, facet))
    if (this.#artifact) this.#addElements(select(this.#artifact, 'root')[0], '', [this.#artifact])
    else if (facet) this.#addFacet(module, facet, '')
    const packed = [module, ...this.#packedModules]
    for (const each of packed) this.#addSources(each)
    for (const each of packed) this.#addDependencies(each)
    this.#readCompilerSettings()
  }

  #artifactWith(facet: string): Element | undefined {
    const [first, ...others] = this.#artifacts.filter(
      (artifact) =>
        /^(exploded-)?war$/.test(artifact.attributes.type ?? '') &&
        descendants(artifact).some(({ attributes }) => attributes.facet === facet),
    )
    const names = others.map(({ attributes }) => `"${attributes.name}"`).join(', ')
    if (first && names)
      this.layout.problems.push(
        `the settings follow the artifact "${first.attributes.name}", not ${names}: edit them if another is meant`,
      )
    return first
  }

  #addElements(parent: Element | undefined, place: string, artifacts: Element[]): void {
    const { layout, project } = this
    for (const element of select(parent, 'element')) {
      const { id, name, facet, path: written } = element.attributes
      if (id === 'directory') this.#addElements(element, placeIn(place, name), artifacts)
      // The classes of a jar that the artifact builds work as well from WEB-INF/classes.
      else if (id === 'archive' && place === LIB) this.#addElements(element, CLASSES, artifacts)
      else if (id === 'artifact') this.#addArtifact(element.attributes['artifact-name'], place, artifacts)
      else if (id === 'module-output') this.#addModule(name, ARTIFACTS)
      else if (id === 'library') {
        if (place === LIB || place === CLASSES) this.#addPackedLibrary(element)
      } else if (id === 'file-copy' || id === 'dir-copy') this.#addCopy(element, place)
      else if (id === 'extracted-dir' && place === CLASSES)
        layout.addJar(pathOfUrl(written), project.find(written), true)
      else if (id === 'javaee-facet-resources')
        for (const module of project.modules)
          for (const each of module.webFacets.filter((each) => facetId(module, each) === facet))
            this.#addFacet(module, each, place)
      else this.#leaveOut(`the ${id} ${name ?? written ?? facet ?? ''}`)
    }
  }

  #addArtifact(name: string | undefined, place: string, outer: Element[]): void {
    const artifact = withName(this.#artifacts, name)
    const [root] = select(artifact, 'root')
    const isArchive = root?.attributes.id === 'archive'
    if (!artifact || outer.includes(artifact) || (isArchive && place !== LIB)) this.#leaveOut(`the artifact ${name}`)
    else this.#addElements(root, isArchive ? CLASSES : place, [...outer, artifact])
  }

  #addCopy({ attributes }: Element, place: string): void {
    const written = pathOfUrl(attributes.path)
    const found = this.project.find(written)
    const isFile = attributes.id === 'file-copy'
    const name = attributes['output-file-name'] ?? path.posix.basename(written)
    if (isFile && place === LIB) this.layout.addJar(written, found, true)
    else if (found) this.layout.addContent(found, isFile ? placeIn(place, name) : place)
    else this.layout.addMissingContent(written, ARTIFACTS)
  }

  #addFacet(module: IdeaModule, facet: Element, place: string): void {
    const add = ({ attributes: { url } }: Element, inside?: string): void => {
      const found = this.project.find(url, module)
      if (found) this.layout.addContent(found, placeIn(place, inside))
      else this.layout.addMissingContent(pathOfUrl(url), module.file)
    }
    for (const root of select(facet, 'configuration/webroots/root')) add(root, root.attributes.relative)
    for (const descriptor of select(facet, 'configuration/descriptors/deploymentDescriptor')) {
      const { name } = descriptor.attributes
      add(descriptor, placeIn(name === 'context.xml' ? 'META-INF' : 'WEB-INF', name))
    }
  }

  #addModule(name: string | undefined, origin: string): IdeaModule | undefined {
    const module = this.project.moduleNamed(name)
    if (module) this.#addSources(module)
    else
      this.layout.problems.push(
        `the module ${name} (${origin}) was not found: add its source folders to sources, or its jar to war.libraries`,
      )
    return module
  }

  #addSources(module: IdeaModule): void {
    const { layout, project } = this
    if (this.#packedModules.has(module)) return
    this.#packedModules.add(module)
    for (const { attributes } of select(module.roots, 'content/sourceFolder')) {
      const found = project.find(attributes.url, module)
      if (attributes.isTestSource === 'true' || attributes.type === 'java-test-resource') layout.tests.add(found ?? '')
      else if (found && attributes.relativeOutputPath)
        layout.addContent(found, placeIn(CLASSES, attributes.relativeOutputPath))
      else if (found || attributes.generated !== 'true')
        layout.addSources(pathOfUrl(attributes.url), found, module.file)
    }
    for (const { attributes } of select(module.roots, 'content/excludeFolder'))
      this.#exclude(project.find(attributes.url, module))
    this.#readJavaLevel(module)
  }

  #addDependencies(module: IdeaModule): void {
    if (this.#visited.has(module)) return
    this.#visited.add(module)
    for (const entry of select(module.roots, 'orderEntry')) {
      const { type, scope, level, name = '' } = entry.attributes
      if (scope === 'TEST' || level === 'application_server_libraries') continue
      if (type === 'module' && scope !== 'PROVIDED') {
        const needed = this.#addModule(entry.attributes['module-name'], module.file)
        if (needed) this.#addDependencies(needed)
      }
      const library = type === 'library' ? this.project.libraryNamed(name) : select(entry, 'library')[0]
      if (library) this.#addLibrary(library, module, scope !== 'PROVIDED')
      else if (type === 'library') this.layout.addMissingLibrary(name, scope !== 'PROVIDED' && !this.#artifact)
    }
  }

  #addLibrary(library: Element, module: IdeaModule, isNeededToRun: boolean): void {
    const { layout } = this
    if (library.attributes.type === 'javaScript') return
    const files = this.project.filesOf(library, module).filter(({ written }) => !isServerApi(written))
    this.#addJars(library, files, isNeededToRun && !this.#artifact)
    const isLeftOut = files.some(({ found = '' }) => layout.provided.has(found) && !layout.packed.has(found))
    const name = library.attributes.name ?? path.posix.basename(files[0]?.written ?? '')
    if (isNeededToRun && isLeftOut)
      layout.problems.push(
        `IntelliJ's artifact does not pack the library ${name}, so it is in classpath: if the server lacks it, move it to war.libraries`,
      )
  }

  #addPackedLibrary({ attributes: { name = '', ...attributes } }: Element): void {
    const { layout, project } = this
    const module = project.moduleNamed(attributes['module-name'])
    const library = module ? withName(select(module.roots, 'orderEntry/library'), name) : project.libraryNamed(name)
    if (library) this.#addJars(library, project.filesOf(library, module), true)
    else layout.addMissingLibrary(name, true)
  }

  #addJars(library: Element, files: LibraryFile[], isPacked: boolean): void {
    const { layout } = this
    for (const { written, found } of files) layout.addJar(written, found, isPacked)
    const coordinates = select(library, 'properties')[0]?.attributes['maven-id']
    if (coordinates && files.some(({ written }) => layout.missing.has(written)))
      layout.problems.push(
        `${coordinates} is not in your Maven repository: fetch it with "mvn dependency:get -Dartifact=${coordinates}", delete deployer.properties and run init again`,
      )
  }

  #readJavaLevel(module: IdeaModule): void {
    const { layout, project } = this
    const [ofProject] = project.components('ProjectRootManager')
    const [bytecode] = project.select('CompilerConfiguration', 'bytecodeTargetLevel')
    const ofModule = withName(select(bytecode, 'module'), module.name)
    layout.addJavaLevel(module.roots?.attributes.LANGUAGE_LEVEL ?? ofProject?.attributes.languageLevel)
    layout.addJavaLevel((ofModule ?? bytecode)?.attributes.target)
  }

  #readCompilerSettings(): void {
    const { layout, project } = this
    for (const excluded of project.select('CompilerConfiguration', 'excludeFromCompile'))
      for (const { attributes } of excluded.children) this.#exclude(project.find(attributes.url))
    const stated = project.select('Encoding', 'file').flatMap(({ attributes: { url, charset } }) => {
      const folder = url === 'PROJECT' ? path.parse(layout.basedir).root : project.find(url)
      return folder && charset ? [{ folder, encoding: charset }] : []
    })
    layout.chooseEncoding(stated, 'IntelliJ')
  }

  #exclude(file: string | undefined): void {
    const { sources, webapp = '' } = this.layout
    if (!file) return
    const source = [...sources].find((folder) => contains(folder, file))
    if (source && source !== file) this.layout.exclude(placeIn(CLASSES, relativePath(source, file)))
    else if (contains(webapp, file)) this.layout.exclude(relativePath(webapp, file))
  }

  #leaveOut(what: string): void {
    this.layout.problems.push(`${what.trim()} (${ARTIFACTS}) is left out: if the WAR needs it, add it to overlay`)
  }
}
