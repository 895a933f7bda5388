import os from 'node:os'
import path from 'node:path'
import { type Element, select, textOf, withName } from '../../formats/xml.js'
import { isFolder, pathsIn } from '../../support/files.js'
import { filesOfProject, foldersBelow, foldersUp } from '../model/paths.js'
import type { ProjectLayout } from './layout.js'

export interface IdeaModule {
  name: string
  /** The name of its .iml file. */
  file: string
  /** What $MODULE_DIR$ stands for. */
  folder: string
  /** The component that lists its sources and dependencies. */
  roots?: Element
  webFacets: Element[]
}

/** A jar or a folder of classes, as IntelliJ writes it and as it lies on this disk. */
export interface LibraryFile {
  written: string
  found?: string
}

const SETTINGS_FILE = /^(modules|misc|compiler|encodings)\.xml$/

const filesIn = (folder: string, pattern: RegExp): string[] =>
  pathsIn(folder).filter((file) => pattern.test(path.basename(file)))

const isProjectRoot = (folder: string): boolean =>
  isFolder(path.join(folder, '.idea')) || filesIn(folder, /\.ipr$/).length > 0

/** Gives the .iml files in and below a folder, but for those of other projects. */
export function moduleFilesAt(folder: string): string[] {
  const below = foldersBelow(folder, 2)
  const otherProjects = below.filter(isProjectRoot)
  const own = below.filter((inner) => !foldersUp(inner).some((each) => otherProjects.includes(each)))
  return [folder, path.join(folder, '.idea'), ...own].flatMap((each) => filesIn(each, /\.iml$/))
}

/** The files in which IntelliJ IDEA describes a project: .idea/ or an .ipr file, and an .iml file for each module. */
export class IdeaProject {
  readonly modules: IdeaModule[]
  readonly #folder: string
  readonly #components: Element[]

  constructor(private readonly layout: ProjectLayout) {
    const { basedir } = layout
    // In a module's folder, the project's files lie further up.
    const folder = (this.#folder = foldersUp(basedir).slice(0, 3).find(isProjectRoot) ?? basedir)
    const files = [
      ...filesIn(folder, /\.ipr$/),
      ...filesIn(path.join(folder, '.idea'), SETTINGS_FILE),
      ...['libraries', 'artifacts'].flatMap((name) => filesIn(path.join(folder, '.idea', name), /\.xml$/)),
    ]
    this.#components = files
      .flatMap((file) => layout.xml(file) ?? [])
      .flatMap((root) => (root.name === 'component' ? [root] : root.children))
    const listed = this.select('ProjectModuleManager', 'modules/module').flatMap(
      ({ attributes }) => this.find(attributes.filepath) ?? [],
    )
    const moduleFiles = listed.length > 0 ? listed : [...moduleFilesAt(basedir), ...moduleFilesAt(folder)]
    this.modules = [...new Set(moduleFiles)].map((file) => this.#readModule(file))
  }

  components(name: string): Element[] {
    return this.#components.filter(({ attributes }) => attributes.name === name)
  }

  select(component: string, inside: string): Element[] {
    return select(this.components(component), inside)
  }

  moduleNamed(name: string | undefined): IdeaModule | undefined {
    return this.modules.find((module) => module.name === name)
  }

  libraryNamed(name: string | undefined): Element | undefined {
    return withName(this.select('libraryTable', 'library'), name)
  }

  /** Gives what a path or URL with IntelliJ's variables names on this disk, if anything. */
  find(url: string | undefined, module?: IdeaModule): string | undefined {
    if (!url) return undefined
    const [, variable, rest] = /^\$(\w+)\$\/?(.*)$/.exec(pathOfUrl(url)) ?? []
    if (!variable) return this.layout.find(pathOfUrl(url), this.#folder)
    const start = this.#valueOf(variable, module)
    return start && this.layout.find(rest ?? '', start)
  }

  filesOf(library: Element, module?: IdeaModule): LibraryFile[] {
    const jarFolders = select(library, 'jarDirectory').filter(({ attributes }) => !attributes.type)
    return select(library, 'CLASSES/root').flatMap(({ attributes: { url = '' } }) => {
      const file = { written: pathOfUrl(url), found: this.find(url, module) }
      const jarFolder = jarFolders.find(({ attributes }) => attributes.url === url)
      if (!jarFolder || !file.found) return [file]
      const isRecursive = jarFolder.attributes.recursive === 'true'
      const inside = isRecursive ? filesOfProject(file.found, false) : pathsIn(file.found)
      return inside.filter((jar) => jar.endsWith('.jar')).map((jar) => ({ written: jar, found: jar }))
    })
  }

  #valueOf(variable: string, module?: IdeaModule): string | undefined {
    if (variable === 'MODULE_DIR') return module?.folder
    if (variable === 'PROJECT_DIR') return this.#folder
    if (variable === 'USER_HOME') return os.homedir()
    if (variable !== 'MAVEN_REPOSITORY') return undefined
    const maven = path.join(os.homedir(), '.m2')
    const stated = textOf(this.layout.xml('settings.xml', maven), 'localRepository')
    return stated?.replace('${user.home}', () => os.homedir()) || path.join(maven, 'repository')
  }

  #readModule(file: string): IdeaModule {
    const root = this.layout.xml(file, undefined, 'module')
    const folder = path.dirname(file)
    return {
      name: path.basename(file, '.iml'),
      file: path.basename(file),
      folder: path.basename(folder) === '.idea' ? path.dirname(folder) : folder,
      roots: withName(select(root, 'component'), 'NewModuleRootManager'),
      webFacets: select(root, 'component/facet').filter(({ attributes }) => attributes.type === 'web'),
    }
  }
}

export const pathOfUrl = (url = ''): string => url.replace(/^(file|jar):\/\//, '').replace(/!\/.*$/, '')
