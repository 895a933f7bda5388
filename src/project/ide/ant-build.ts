import os from 'node:os'
import path from 'node:path'
import picomatch from 'picomatch'
import { descendants, type Element, select } from '../../formats/xml.js'
import { contains, relativePath } from '../../support/files.js'
import { fillPlaceholders } from '../model/placeholders.js'
import { type ProjectLayout, propertiesIn } from './layout.js'

export interface FileSet {
  folder: string
  /** Tells whether the set's patterns choose a file, which need not exist yet. */
  selects: (file: string) => boolean
}

/** What a build.xml says without being run: its properties, and the tasks that lead to its WAR. */
export class AntBuild {
  /** The targets that pack a WAR. The one that is followed comes first. */
  readonly warTargets: string[]
  readonly war?: Element
  /** The tasks that run before the WAR is packed, in their order. */
  readonly tasks: Element[]
  readonly #properties = new Map<string, string>([['user.home', os.homedir()]])
  readonly #targets = new Map<string, Element>()
  readonly #elements: Element[] = []
  readonly #basedir: string
  readonly #outputs: string[]

  constructor(
    private readonly layout: ProjectLayout,
    project: Element,
  ) {
    this.#basedir = path.resolve(layout.basedir, project.attributes.basedir ?? '.')
    this.#properties.set('basedir', this.#basedir).set('ant.project.name', project.attributes.name ?? '')
    this.#read(project, [path.join(layout.basedir, 'build.xml')])

    const runs = [project.attributes.default ?? '', ...this.#targets.keys()].map((name) => this.#tasksOf(name))
    for (const task of runs.flat()) this.#define(task)
    this.#outputs = this.#deletedPaths()
    const wars = [...new Set(runs.flat().filter((task) => this.#isWar(task)))]
    const [war] = wars
    // The target that packs often leaves compiling to a target that calls both.
    const withWar = runs.filter((run) => war && run.includes(war)).map((run) => run.slice(0, run.indexOf(war!)))
    this.war = war
    this.tasks = withWar.find((run) => run.some(({ name }) => name === 'javac')) ?? withWar[0] ?? []
    this.warTargets = wars.flatMap((task) =>
      [...this.#targets].filter(([, target]) => target.children.includes(task)).map(([name]) => name),
    )
  }

  property(name: string): string | undefined {
    return this.#properties.get(name)
  }

  /** Gives the first of these attributes that the element has, with its properties filled in. */
  value({ attributes }: Element, ...names: string[]): string | undefined {
    const [, text] = Object.entries(attributes).find(([name]) => names.includes(name.toLowerCase())) ?? []
    return text === undefined ? undefined : fillPlaceholders(text, (name) => this.property(name))
  }

  path(element: Element, ...names: string[]): string | undefined {
    const written = this.value(element, ...names)
    return written === undefined ? undefined : this.resolve(written)
  }

  resolve(written: string): string {
    return this.layout.find(written, this.#basedir) ?? path.resolve(this.#basedir, written.replaceAll('\\', '/'))
  }

  withId(id: string | undefined): Element | undefined {
    return id === undefined ? undefined : this.#elements.find(({ attributes }) => attributes.id === id)
  }

  /** Gives the element that a `refid` names, or else the element itself. */
  referred(element: Element): Element {
    return this.withId(this.value(element, 'refid')) ?? element
  }

  /** Gives the files that an element's patterns choose in `folder`, which by default is its own `dir` or `file`. */
  fileSet(element: Element, folder = this.path(element, 'dir')): FileSet | undefined {
    const file = this.path(element, 'file')
    if (!folder) return file ? { folder: path.dirname(file), selects: (each) => each === file } : undefined
    const includes = this.#patterns(element, 'include')
    const options = { dot: true, nobrace: true, noextglob: true, nonegate: true }
    const isIncluded = picomatch(includes.length > 0 ? includes : '**', options)
    const isExcluded = picomatch(this.#patterns(element, 'exclude'), options)
    const isChosen = (name: string): boolean => isIncluded(name) && !isExcluded(name)
    return { folder, selects: (each) => isChosen(relativePath(folder, each)) }
  }

  /** Tells whether a file is what an earlier run of the build left behind. */
  isOutput(file: string): boolean {
    return this.#outputs.some((output) => contains(output, file))
  }

  /** A build deletes only what it can make again. */
  #deletedPaths(): string[] {
    const isWhole = (task: Element): boolean => task.children.length === 0 && !this.value(task, 'includes')
    return this.#elements
      .filter((task) => task.name === 'delete' && isWhole(task))
      .flatMap((task) => this.path(task, 'dir', 'file') ?? [])
      .filter((output) => !contains(output, this.#basedir))
  }

  #read(project: Element, files: string[]): void {
    this.#elements.push(...descendants(project))
    for (const target of select(project, 'target')) {
      const { name = '' } = target.attributes
      if (!this.#targets.has(name)) this.#targets.set(name, target)
    }
    for (const element of project.children) {
      this.#define(element)
      const written = element.name === 'import' ? this.value(element, 'file') : undefined
      const file = written && this.layout.find(written, path.dirname(files[0]!))
      const imported = file && !files.includes(file) && this.layout.xml(file)
      if (imported) this.#read(imported, [file, ...files])
    }
  }

  /** In Ant, the first value of a property stays. */
  #define(task: Element): void {
    if (task.name !== 'property') return
    const file = this.path(task, 'file')
    const name = this.value(task, 'name')
    const value = this.path(task, 'location') ?? this.value(task, 'value')
    const single = name && value !== undefined ? { [name]: value } : {}
    const defined = file ? propertiesIn(file) : single
    for (const [key, text] of Object.entries(defined)) if (!this.#properties.has(key)) this.#properties.set(key, text)
  }

  #tasksOf(name: string, done = new Set<string>()): Element[] {
    const target = this.#targets.get(name)
    if (!target || done.has(name)) return []
    done.add(name)
    const before = (target.attributes.depends ?? '').split(',').flatMap((each) => this.#tasksOf(each.trim(), done))
    const own = target.children.flatMap((task) =>
      task.name === 'antcall' ? this.#tasksOf(this.value(task, 'target') ?? '', done) : [task],
    )
    return [...before, ...own]
  }

  #isWar(task: Element): boolean {
    const archive = this.value(task, 'destfile', 'jarfile', 'zipfile') ?? ''
    return task.name === 'war' || (/^(jar|zip)$/.test(task.name) && archive.endsWith('.war'))
  }

  #patterns(element: Element, kind: 'include' | 'exclude'): string[] {
    const holders = [element, ...select(element, 'patternset').map((each) => this.referred(each))]
    const listed = holders.flatMap((holder) => this.value(holder, `${kind}s`)?.split(/[\s,]+/) ?? [])
    const nested = select(holders, kind).map((each) => this.value(each, 'name') ?? '')
    return [...listed, ...nested].filter(Boolean).map((pattern) => pattern.replaceAll('\\', '/').replace(/\/$/, '/**'))
  }
}
