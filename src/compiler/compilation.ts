import { EventEmitter, once } from 'node:events'
import path from 'node:path'
import type { Events } from '../support/events.js'
import { contentsBelow, remove, writeFile } from '../support/files.js'
import { type Finding, isError } from '../support/finding.js'
import { compareText, count } from '../support/text.js'
import { tagFilesIn } from '../webapp/class-file.js'
import type { Page } from '../webapp/pages.js'
import { pageFinding, refusal, sourceFinding } from './findings.js'
import { commonJob, type Folders, foldersIn, pagesJob, sourcesJob, type Subject } from './job.js'
import { type Hashes, keysOf } from './keys.js'
import { runtimeClassesOf } from './prepare.js'
import { withWorker } from './recovery.js'
import { isFragment, isFresh, type Unit, type Units, withTags } from './units.js'
import { runWorker, type WireRecord, type Worker } from './worker.js'

type Classes = Map<string, Buffer>

/** What one build leaves for the next. */
export interface Compiled {
  sources?: { key: string; classes: Classes; findings: Finding[] }
  pages?: { key: string; units: Units; runtime: Classes }
}

const newUnit = (): Unit => ({ reads: new Map(), tags: [], classes: new Map(), problems: [] })

/** Decides what is out of date, has the worker compile it, and hands out the classes as they become ready. */
export class Compilation {
  readonly sources: NonNullable<Compiled['sources']>
  readonly #cache: NonNullable<Compiled['pages']>
  readonly #sourcesAreStale: boolean
  readonly #waiting: Set<string>
  readonly #progress = new EventEmitter()
  readonly stalePages: number
  #finished?: Promise<void>

  constructor(
    private readonly subject: Subject,
    private readonly pages: Page[],
    private readonly hashes: Hashes,
    previous: Compiled = {},
  ) {
    const { application } = subject
    const { sources: sourcesKey, pages: pagesKey } = keysOf(subject, hashes)

    this.sources =
      previous.sources?.key === sourcesKey ? previous.sources : { key: sourcesKey, classes: new Map(), findings: [] }
    this.#cache =
      previous.pages?.key === pagesKey ? previous.pages : { key: pagesKey, units: new Map(), runtime: new Map() }
    this.#sourcesAreStale = this.sources !== previous.sources && application.tree.sources.length > 0
    const paths = pages.map((page) => page.path)
    const stale = paths.filter((page) => !isFresh(page, this.#cache.units, (read) => this.#hashOfPath(read)))
    // A failure may lie in a file that the failed page never got to read, so it is tried again with any other work.
    const failed = stale.length > 0 ? paths.filter((page) => this.#cache.units.get(page)?.problems.length) : []
    const wanted = new Set([...stale, ...failed])
    this.#waiting = new Set(paths.filter((page) => wanted.has(page)))
    this.stalePages = this.#waiting.size
  }

  /** Starts the JVM if there is work for it. Settles when all is compiled. */
  run(scratch: string, events: Events, signal?: AbortSignal): Promise<void> {
    return (this.#finished ??=
      this.#sourcesAreStale || this.stalePages > 0 ? this.#compile(scratch, events, signal) : Promise.resolve())
  }

  /** The pages' classes in the order of the pages, then those of the tag files, tcd's servlet and the sources. */
  async *classes(): AsyncGenerator<[string, Buffer]> {
    const { units, runtime } = this.#cache
    for (const { path: page } of this.pages) {
      while (this.#waiting.has(page)) await Promise.race([once(this.#progress, 'page'), this.#finished])
      yield* units.get(page)?.classes ?? []
    }
    await this.#finished
    const tags = [...this.#unitsInUse()].filter(([name]) => !name.startsWith('/')).sort(([a], [b]) => compareText(a, b))
    for (const [, tag] of tags) yield* tag.classes
    if (this.pages.length > 0) yield* runtime
    yield* this.sources.classes
  }

  findings(): Finding[] {
    const problems = this.#failedPages().flatMap((page) => this.#cache.units.get(page)?.problems ?? [])
    const own = problems.filter(({ message, cause }) => !this.#followsFromSources(message + cause))
    return [...this.sources.findings, ...own.map((problem) => pageFinding(problem, this.subject))]
  }

  /** A failure that is reported is never kept, so mending it anywhere takes effect. */
  toKeep(): Compiled {
    if (this.sources.findings.some(isError)) return {}
    const units = this.#unitsInUse()
    for (const page of this.#failedPages()) units.delete(page)
    return { sources: this.sources, pages: { ...this.#cache, units } }
  }

  #failedPages(): string[] {
    const units = this.#unitsInUse()
    const certain = this.pages.filter((page) => page.certain).map((page) => page.path)
    return certain.filter((page) => units.get(page)?.problems.length && !isFragment(page, units))
  }

  #unitsInUse(): Units {
    return withTags(
      this.pages.map((page) => page.path),
      this.#cache.units,
    )
  }

  /** When javac fails there are no classes, and every page that names one would be blamed too. */
  #followsFromSources(message: string): boolean {
    if (!this.sources.findings.some(isError)) return false
    const words = new Set(message.split(/[^\p{L}\p{N}_$]+/u))
    return this.subject.application.classes.some(
      ({ name, release }) =>
        release === undefined &&
        (words.has(name.replace(/.*[.$]/, '')) || message.includes(`import ${name.split('.')[0]}`)),
    )
  }

  #hashOfPath(served: string): string {
    const resource = this.subject.application.resources.get(served)
    return resource ? this.hashes.of(resource.path) + (resource.entry ?? '') : ''
  }

  #compile(scratch: string, events: Events, signal?: AbortSignal): Promise<void> {
    const { tomcat, application } = this.subject
    const work = [
      this.#sourcesAreStale && count(application.tree.sources.length, 'Java source'),
      this.stalePages > 0 && count(this.stalePages, 'page'),
    ]
    return withWorker(this.subject, events, (worker) => {
      events.step(`Compiling ${work.filter(Boolean).join(' and ')} for Tomcat ${tomcat.version}`)
      remove(scratch)
      return this.#runJob(worker, foldersIn(scratch, application), events, signal)
    })
  }

  async #runJob(worker: Worker, folders: Folders, events: Events, signal?: AbortSignal): Promise<void> {
    if (this.#sourcesAreStale) this.sources.findings = []
    else for (const [name, content] of this.sources.classes) writeFile(path.join(folders.compiled, name), content)
    const job = [
      ...commonJob(this.subject, folders),
      ...(this.#sourcesAreStale ? sourcesJob(this.subject, folders) : []),
      ...(this.#waiting.size > 0 ? pagesJob(this.subject, [...this.#waiting]) : []),
    ]
    let unit = newUnit()
    const onRecord = ([kind, ...fields]: WireRecord): void => {
      const [name = '', line, message = '', cause = ''] = fields
      if (kind === 'refused') throw refusal(fields, this.subject)
      else if (kind === 'diagnostic') this.sources.findings.push(...sourceFinding(fields, this.subject))
      else if (kind === 'problem') unit.problems.push({ file: name, line: Number(line), message, cause })
      else if (kind === 'read') unit.reads.set(name, this.#hashOfPath(name))
      else if (kind === 'class') unit.classes.set(name, Buffer.from(fields[1] ?? '', 'base64'))
      else {
        unit.tags = [...unit.classes.values()].flatMap(tagFilesIn)
        this.#cache.units.set(name, unit)
        unit = newUnit()
        if (this.#waiting.delete(name))
          events.progress('Compiling', this.stalePages - this.#waiting.size, this.stalePages, 'pages')
        this.#progress.emit('page')
      }
    }
    await runWorker(worker, job, onRecord, signal)
    if (this.#sourcesAreStale) this.sources.classes = contentsBelow(folders.compiled)
    for (const [name, content] of runtimeClassesOf(worker)) this.#cache.runtime.set(name, content)
  }
}
