import path from 'node:path'
import { descendants, type Element, select, textOf } from '../../formats/xml.js'
import { splitPaths } from '../../settings/values.js'
import { isFile, isFolder } from '../../support/files.js'
import { fillPlaceholders } from '../model/placeholders.js'
import { CLASSES, type ProjectLayout, propertiesIn } from './layout.js'

const PROPERTIES = 'nbproject/project.properties'

export const isNetBeans = (folder: string): boolean => isFile(path.join(folder, PROPERTIES))

export function readNetBeans(layout: ProjectLayout): void {
  const project = new NetBeansProject(layout, layout.basedir, new Set([layout.basedir]))
  project.readWebFolder()
  project.readSources()
  project.readLibraries()
}

class NetBeansProject {
  readonly #properties: Record<string, string>
  readonly #elements: Element[]

  constructor(
    private readonly layout: ProjectLayout,
    private readonly folder: string,
    private readonly visited: Set<string>,
  ) {
    const root = layout.xml('nbproject/project.xml', folder)
    this.#elements = root ? descendants(root) : []
    const shared = this.#elements.find(({ name }) => name === 'definitions')?.text ?? 'lib/nblibraries.properties'
    const definitions = layout.find(shared, folder) ?? ''
    const libraries = Object.entries(propertiesIn(definitions)).map(
      ([key, value]) => [key, value.replaceAll('${base}', path.dirname(definitions))] as const,
    )
    // The private file holds paths of one machine, so it only fills gaps.
    this.#properties = {
      basedir: '.',
      ...propertiesIn(path.join(folder, 'nbproject/private/private.properties')),
      ...Object.fromEntries(libraries),
      ...propertiesIn(path.join(folder, PROPERTIES)),
    }
  }

  readWebFolder(): void {
    const { layout } = this
    layout.webapp ??= this.#folder('web.docbase.dir')
    layout.encoding = this.#properties['source.encoding']
    const webInf = this.#folder('webinf.dir')
    if (webInf && webInf !== path.join(layout.webapp ?? '', 'WEB-INF')) layout.overlays.push([webInf, 'WEB-INF'])
    const conf = this.#folder('persistence.xml.dir') ?? this.#folder('conf.dir')
    if (conf && isFile(path.join(conf, 'persistence.xml'))) layout.overlays.push([conf, `${CLASSES}/META-INF`])
    const patterns = this.#fill(this.#properties.excludes ?? '')
      .split(/[\s,]+/)
      .filter(Boolean)
    layout.excluded.push(...patterns.flatMap((pattern) => [`/${pattern}`, `${CLASSES}/${pattern}`]))
  }

  readSources(): void {
    const roots = (list: string, otherwise: string): string[] => {
      const ids = this.#named(list).flatMap((each) => select(each, 'root').map(({ attributes }) => attributes.id ?? ''))
      return ids.length > 0 ? ids : [otherwise].filter((key) => key in this.#properties)
    }
    for (const name of ['release', 'source', 'target']) this.layout.addJavaLevel(this.#valueOf(`javac.${name}`))
    for (const key of roots('source-roots', 'src.dir'))
      this.layout.addSources(this.#valueOf(key), this.#folder(key), PROPERTIES)
    for (const key of roots('test-roots', 'test.src.dir')) this.layout.tests.add(this.#folder(key) ?? '')
  }

  /** A library is packed if project.xml gives it a place in the WAR. */
  readLibraries(packsAll = false): void {
    const listed = this.#named('library').map((library) => ({
      reference: textOf(library, 'file') ?? '',
      isPacked: textOf(library, 'path-in-war') !== undefined,
    }))
    const references = [
      ...splitPaths(this.#properties['javac.classpath']?.replace(/:#.*/, '') ?? ''),
      ...listed.map(({ reference }) => reference),
    ]
    for (const reference of new Set(references)) {
      const isPacked = packsAll || listed.some((each) => each.reference === reference && each.isPacked)
      const project = /^\$\{reference\.(.+)\.\w+\}$/.exec(reference)?.[1]
      if (project && isPacked && this.#addProject(project)) continue
      for (const written of splitPaths(this.#fill(reference))) {
        const unknown = /^\$\{(?:libs\.|file\.reference\.)?(.+?)(?:\.classpath)?\}$/.exec(written)?.[1]
        this.layout.addJar(unknown ?? written, this.layout.find(written, this.folder), isPacked)
      }
    }
  }

  /** The jar of another project is rarely checked in, so its sources take its place. */
  #addProject(name: string): boolean {
    const folder = this.#folder(`project.${name}`)
    if (!folder || !isNetBeans(folder)) return false
    if (this.visited.has(folder)) return true
    const project = new NetBeansProject(this.layout, folder, this.visited.add(folder))
    project.readSources()
    project.readLibraries(true)
    return true
  }

  #named(name: string): Element[] {
    return this.#elements.filter((element) => element.name === name)
  }

  #folder(key: string): string | undefined {
    const found = this.layout.find(this.#valueOf(key), this.folder)
    return found && isFolder(found) ? found : undefined
  }

  #valueOf(key: string): string {
    return this.#fill(`\${${key}}`)
  }

  #fill(text: string): string {
    return fillPlaceholders(text, (key) => this.#properties[key])
  }
}
