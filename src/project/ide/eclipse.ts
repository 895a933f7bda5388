import path from 'node:path'
import { type Element, select, textOf, withName } from '../../formats/xml.js'
import { isFile } from '../../support/files.js'
import { CLASSES, placeIn, type ProjectLayout, propertiesIn } from './layout.js'

const COMPONENT = '.settings/org.eclipse.wst.common.component'
/** The server, WEB-INF/lib itself, and what only tests use. */
const KNOWN_CONTAINER =
  /jst\.server\.core\.container|j2ee\.internal\.(web|module)\.container|JUNIT_CONTAINER|J2EE\d+_CONTAINER|JAVAEE_\d/

export const isEclipse = (folder: string): boolean =>
  ['.classpath', COMPONENT].some((name) => isFile(path.join(folder, name)))

export function readEclipse(layout: ProjectLayout): void {
  const project = new EclipseProject(layout, layout.basedir, new Set([layout.basedir]))
  project.readWebFolders()
  project.readBuildPath()
  project.readEncoding()
}

class EclipseProject {
  readonly #description?: Element
  readonly #module?: Element
  readonly #myEclipse?: Element
  /** Eclipse's deployment assembly: which folder goes to which place in the WAR. */
  readonly #assembly: { written: string; place: string; isDefault: boolean }[]

  constructor(
    private readonly layout: ProjectLayout,
    private readonly folder: string,
    private readonly visited: Set<string>,
  ) {
    this.#description = layout.xml('.project', folder)
    this.#myEclipse = layout.xml('.mymetadata', folder)
    this.#module = select(layout.xml(COMPONENT, folder), 'wb-module')[0]
    this.#assembly = select(this.#module, 'wb-resource').map(({ attributes }) => ({
      written: placeIn(attributes['source-path']),
      place: placeIn(attributes['deploy-path']),
      isDefault: attributes.tag === 'defaultRootSource',
    }))
  }

  readWebFolders(): void {
    const { layout } = this
    const mapped = this.#assembly
      .filter(({ place, written }) => place !== CLASSES && !written.startsWith('target/'))
      .sort((a, b) => Number(b.isDefault) - Number(a.isDefault))
    const stated = withName(select(this.#myEclipse, 'attributes/attribute'), 'webrootdir')
    if (stated && mapped.length === 0)
      mapped.push({ written: placeIn(stated.attributes.value), place: '', isDefault: true })
    for (const { written, place } of mapped) {
      const found = this.#find(written)
      if (!found) layout.addMissingContent(`the folder ${written}`, COMPONENT)
      else if (place === '' && !isFile(found) && (layout.webapp ??= found) === found) continue
      else layout.addContent(found, place || (isFile(found) ? path.basename(found) : ''))
    }
  }

  readBuildPath(): void {
    const { layout } = this
    const references = select(this.#module, 'dependent-module').map(({ attributes }) => attributes.handle ?? '')
    const classes = this.#assembly.filter(({ place }) => place === CLASSES).map(({ written }) => written)
    let ofJre: string | undefined
    for (const entry of select(layout.xml('.classpath', this.folder, 'classpath'), 'classpathentry')) {
      const { kind, path: written = '' } = entry.attributes
      const attribute = (name: string): string | undefined =>
        withName(select(entry, 'attributes/attribute'), name)?.attributes.value
      // MyEclipse packs all of the build path; Eclipse only what the assembly lists.
      const isPacked = attribute('org.eclipse.jst.component.dependency') !== undefined || this.#myEclipse !== undefined
      if (attribute('test') === 'true' || (kind === 'src' && isForTests(written, classes)))
        layout.tests.add(this.#find(written) ?? '')
      else if (kind === 'src' && written.startsWith('/')) this.#addProject(written.slice(1))
      else if (kind === 'src') this.#addSources(entry)
      else if (kind === 'lib' || kind === 'var') layout.addJar(written, this.#find(written), isPacked)
      else if (kind === 'con' && written.includes('JRE_CONTAINER')) ofJre = written.split('/').at(-1)
      else if (kind === 'con' && !KNOWN_CONTAINER.test(written))
        layout.addMissingLibrary(written.replace(/.*USER_LIBRARY\//, ''), isPacked)
    }
    layout.addJavaLevel(this.#statedLevel() ?? ofJre)
    for (const written of classes) {
      const found = this.#find(written)
      if (found && found !== this.folder && !layout.tests.has(found)) layout.sources.add(found)
    }
    for (const handle of references) {
      const [, project, jar] =
        /^module:\/(?:resource\/([^/]+)\/\1$|(?:classpath\/(?:lib|var)|resource)\/(.+))/.exec(handle) ?? []
      if (project) this.#addProject(project)
      else layout.addJar(jar ?? handle, jar && (this.#find(`/${jar}`) ?? this.#find(jar)), true)
    }
  }

  readEncoding(): void {
    const { layout } = this
    const stated = Object.entries(propertiesIn(path.join(this.folder, '.settings/org.eclipse.core.resources.prefs')))
      .filter(([key]) => key.startsWith('encoding/'))
      .map(([key, encoding]) => ({
        encoding,
        folder: path.join(this.folder, key.replace(/^encoding\/(<project>)?/, '')),
      }))
    layout.chooseEncoding(stated, 'Eclipse')
  }

  /** Gives the Java level of the compiler's settings, or else that of the project's facet. */
  #statedLevel(): string | undefined {
    const compiler = propertiesIn(path.join(this.folder, '.settings/org.eclipse.jdt.core.prefs'))
    const facets = this.layout.xml('.settings/org.eclipse.wst.common.project.facet.core.xml', this.folder)
    const java = select(facets, 'installed').find(({ attributes }) => /^(jst\.)?java$/.test(attributes.facet ?? ''))
    return (
      compiler['org.eclipse.jdt.core.compiler.codegen.targetPlatform'] ??
      compiler['org.eclipse.jdt.core.compiler.compliance'] ??
      java?.attributes.version
    )
  }

  #addSources({ attributes: { path: written = '', excluding = '' } }: Element): void {
    this.layout.addSources(written, this.#find(written), '.classpath')
    // A pattern applies to every source folder here, so one that only divides the work between two is left out.
    const patterns = excluding.split('|').filter((pattern) => pattern && !/^\*\*(\/\*(\.java)?)?\/?$/.test(pattern))
    this.layout.excluded.push(...patterns.map((pattern) => `${CLASSES}/${pattern}`))
  }

  /** Another project of the workspace, which usually lies beside this one. */
  #addProject(name: string): void {
    const folder = this.layout.find(`../${name}`, this.folder)
    if (!folder || !isEclipse(folder)) {
      this.layout.problems.push(
        `the project ${name}, which this one needs, was not found beside it: add its source folders to sources, or its jar to war.libraries`,
      )
    } else if (!this.visited.has(folder))
      new EclipseProject(this.layout, folder, this.visited.add(folder)).readBuildPath()
  }

  /** A path starts from the project, from one of its links, or with a slash from the workspace. */
  #find(written: string): string | undefined {
    const text = written.replaceAll('\\', '/')
    const [first, ...rest] = text.replace(/^\//, '').split('/')
    const link = select(this.#description, 'linkedResources/link').find((each) =>
      `${text}/`.startsWith(`${textOf(each, 'name')}/`),
    )
    if (link) {
      const target = (textOf(link, 'location') ?? textOf(link, 'locationURI') ?? '')
        .replace(
          /^(?:\$%7B)?(?:PARENT-(\d)-)?PROJECT_LOC(?:%7D)?/,
          (_, levels?: string) => `.${'/..'.repeat(Number(levels ?? 0))}`,
        )
        .replace(/^WORKSPACE_LOC/, '..')
        .replace(/^file:/, '')
      return this.layout.find(target.replaceAll('%20', ' ') + text.slice(textOf(link, 'name')?.length), this.folder)
    }
    const isOwn = [textOf(this.#description, 'name'), path.basename(this.folder)].includes(first)
    const places = text.startsWith('/') ? [...(isOwn ? [rest.join('/')] : []), text, `..${text}`] : [text]
    return places.map((place) => this.layout.find(place, this.folder)).find(Boolean)
  }
}

/** Older projects do not mark their tests, but keep them out of the assembly. */
const isForTests = (written: string, assembled: string[]): boolean =>
  /(^|[/\\])tests?([/\\]|$)/.test(written) && !assembled.includes(placeIn(written))
