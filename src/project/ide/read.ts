import path from 'node:path'
import { select, textOf } from '../../formats/xml.js'
import { contains, isFolder } from '../../support/files.js'
import { isAnt, readAnt } from './ant.js'
import { isEclipse, readEclipse } from './eclipse.js'
import { isIntelliJ, readIntelliJ } from './intellij.js'
import { ProjectLayout } from './layout.js'
import { isNetBeans, readNetBeans } from './netbeans.js'
import { addUsualSources, usualWebFolders } from './usual.js'

type Reader = (layout: ProjectLayout) => void

/** A project's own build knows best what its WAR holds. NetBeans writes its build.xml from its metadata. */
function readersFor(folder: string): Reader[] {
  const readers: Reader[] = []
  if (isNetBeans(folder)) readers.push(readNetBeans)
  else if (isAnt(folder)) readers.push(readAnt)
  if (isEclipse(folder)) readers.push(readEclipse)
  if (isIntelliJ(folder)) readers.push(readIntelliJ)
  return readers
}

export const hasMetadata = (folder: string): boolean => readersFor(folder).length > 0

/** A project that tcd compiles itself, as its Ant build, its IDE's metadata or the usual places describe it. */
export class IdeProject {
  /** Each reader, with what it finds when nobody names a web folder. */
  readonly #readings: { read: Reader; layout: ProjectLayout }[]

  constructor(private readonly basedir: string) {
    this.#readings = readersFor(basedir).map((read) => ({ read, layout: this.#read(read) }))
  }

  /** Gives the files of metadata that cannot be read, each with its fault. */
  get faults(): string[] {
    return [...new Set(this.#readings.flatMap(({ layout }) => [...layout.faults]))]
  }

  /** Gives the folders that may be the application. There are none where Ant puts it together from single parts. */
  webFolders(): string[] {
    const stated = this.#readings.find(({ layout }) => layout.hasApplication || layout.webFolders.length > 0)?.layout
    if (!stated) return usualWebFolders(new ProjectLayout(this.basedir), hasMetadata)
    return stated.webapp ? [stated.webapp] : stated.webFolders
  }

  /** The folder of a module is no application, but says which web folder is meant. */
  webFolderIn(folder: string): string {
    if (isFolder(path.join(folder, 'WEB-INF'))) return folder
    const stated = this.#readings.flatMap(({ layout }) => [layout.webapp ?? [], layout.webFolders].flat())
    const [only, other] = new Set(stated.filter((each) => contains(folder, each)))
    return only && !other ? only : folder
  }

  layoutFor(webapp: string | undefined): ProjectLayout | undefined {
    const states = ({ layout }: { layout: ProjectLayout }): boolean =>
      webapp ? layout.webapp === webapp || layout.webFolders.includes(webapp) : layout.hasApplication
    const layouts = [...this.#readings]
      .sort((a, b) => Number(states(b)) - Number(states(a)))
      .map(({ read }) => this.#read(read, webapp))
    const best = this.#readings.some(states) ? layouts[0] : (layouts.find(hasSources) ?? layouts.at(-1))
    const chosen = best ?? new ProjectLayout(this.basedir, webapp)
    if (!chosen.hasApplication) return undefined

    if (chosen.sources.size === 0)
      for (const folder of layouts.find(hasSources)?.sources ?? []) chosen.sources.add(folder)
    if (chosen.sources.size === 0) addUsualSources(chosen)
    chosen.encoding ??= layouts.find(({ encoding }) => encoding)?.encoding
    chosen.javaLevel ??= layouts.find(({ javaLevel }) => javaLevel)?.javaLevel
    if (!chosen.javaLevel) readMavenLevel(chosen)
    return chosen
  }

  #read(read: Reader, webapp?: string): ProjectLayout {
    const layout = new ProjectLayout(this.basedir, webapp)
    read(layout)
    return layout
  }
}

const hasSources = ({ sources }: ProjectLayout): boolean => sources.size > 0

/** A POM that builds no WAR may still state the Java level. */
function readMavenLevel(layout: ProjectLayout): void {
  const pom = layout.xml('pom.xml')
  const compiler = select(pom, 'build/plugins/plugin').find(
    (plugin) => textOf(plugin, 'artifactId') === 'maven-compiler-plugin',
  )
  for (const name of ['release', 'source', 'target']) {
    const stated = textOf(compiler, `configuration/${name}`) ?? textOf(pom, `properties/maven.compiler.${name}`)
    layout.addJavaLevel(stated?.replace(/^\$\{(.+)\}$/, (_, key: string) => textOf(pom, `properties/${key}`) ?? ''))
  }
}
