import type { Events } from '../support/events.js'
import { remove } from '../support/files.js'
import { type Finding, isError } from '../support/finding.js'
import { count } from '../support/text.js'
import type { Page } from '../webapp/pages.js'
import { DependencyHashes } from './dependencies.js'
import { refusal, sourceFinding } from './findings.js'
import {
  commonJob,
  type CompilerInput,
  compiledClasses,
  fillFolders,
  type Folders,
  foldersIn,
  jasperJob,
  pageRecord,
  sourcesJob,
} from './job.js'
import { type Hashes, pagesKeyOf, sourcesKeyOf } from './keys.js'
import {
  emptyCache,
  linesOf,
  type PageCache,
  reducedTo,
  withChangedDependencies,
  withChangedFiles,
} from './page-cache.js'
import { type Failures, failuresAmong } from './page-failures.js'
import { withWorker } from './prepare.js'
import { unitReader, withTags } from './units.js'
import { runWorker, type Worker, type WorkerRecord } from './worker.js'

/** This is cached between builds. */
export interface Compiled {
  sources?: { key: string; classes: Map<string, Buffer>; findings: Finding[] }
  pages?: PageCache
}

/** Decides what is out of date, and has the worker compile it. */
export class Compilation {
  readonly sources: NonNullable<Compiled['sources']>
  readonly cache: PageCache
  /** This build compiles these pages. More are added once javac has shown which classes changed. */
  readonly stale = new Set<string>()
  readonly sourcesCompiled: Promise<void>
  readonly #before: PageCache
  readonly #sourcesAreStale: boolean
  readonly #paths: string[]
  #onSourcesCompiled = (): void => {}
  #dependencies?: DependencyHashes

  constructor(
    private readonly input: CompilerInput,
    private readonly pages: Page[],
    private readonly hashes: Hashes,
    previous: Compiled = {},
  ) {
    const [sourcesKey, pagesKey] = [sourcesKeyOf(input, hashes), pagesKeyOf(input, hashes)]
    this.sources =
      previous.sources?.key === sourcesKey ? previous.sources : { key: sourcesKey, classes: new Map(), findings: [] }
    this.#sourcesAreStale = this.sources !== previous.sources && input.application.tree.sources.length > 0
    this.sourcesCompiled = new Promise((resolve) => (this.#onSourcesCompiled = resolve))
    this.#before = previous.pages?.key === pagesKey ? previous.pages : emptyCache(pagesKey)
    this.cache = { ...this.#before, units: new Map(this.#before.units), shared: new Set(this.#before.shared) }
    this.#paths = pages.map((page) => page.path)
    this.#addStale(withChangedFiles(this.#paths, this.#before, (read) => this.#hashOfPath(read)))
    if (!this.#sourcesAreStale) this.#takeSources()
  }

  get hasWork(): boolean {
    return this.#sourcesAreStale || this.stale.size > 0
  }

  /** Starts the JVM if there is work for it. Settles when all is compiled. */
  async run(scratch: string, events: Events, signal: AbortSignal): Promise<void> {
    if (!this.hasWork) return
    const { tomcat, application, settings } = this.input
    const work = [
      this.#sourcesAreStale && count(application.tree.sources.length, 'Java source'),
      this.stale.size > 0 && count(this.stale.size, 'page'),
    ]
    await withWorker(this.input, { settings, events, signal }, (worker) => {
      events.step(`Compiling ${work.filter(Boolean).join(' and ')} for Tomcat ${tomcat.version}`)
      remove(scratch)
      return this.#runJob(worker, foldersIn(scratch), events, signal)
    })
  }

  /** Only these pages' classes go into the WAR. */
  packedPages(): string[] {
    const { units } = this.cache
    const isForServer = (page: string): boolean =>
      [...withTags([page], units).values()].some((unit) => unit.isForServer)
    return this.#paths.filter((page) => units.get(page)?.problems.length === 0 && !isForServer(page))
  }

  /** A reported failure is never cached, so that a fix in any file takes effect. */
  outcome(): { failures: Failures; toKeep?: Compiled } {
    const pages = failuresAmong(this.pages, withTags(this.#paths, this.cache.units), this.input.application)
    const failures = { sources: this.sources.findings, pages }
    if (!this.hasWork || !this.#dependencies) return { failures }
    const kept = this.#paths.filter((page) => !pages.has(page))
    return { failures, toKeep: { sources: this.sources, pages: reducedTo(kept, this.cache, this.#dependencies) } }
  }

  #addStale(pages: string[]): void {
    // A failure may lie in a file that the failed page never got to read, so it is tried again with any other work.
    const failed = pages.length > 0 ? this.#paths.filter((page) => this.#before.units.get(page)?.problems.length) : []
    for (const page of [...pages, ...failed]) this.stale.add(page)
  }

  /** After an error there are no classes to judge the pages by, and the last build's cache stays as it is. */
  #takeSources(): void {
    if (!this.sources.findings.some(isError)) {
      this.#dependencies = new DependencyHashes(this.input.application, this.sources.classes, this.hashes.of)
      this.#addStale(withChangedDependencies(this.#paths, this.#before, this.#dependencies))
    }
    if (this.stale.size === this.#paths.length) this.cache.shared.clear()
    this.#onSourcesCompiled()
  }

  #hashOfPath(served: string): string {
    const resource = this.input.application.resources.get(served)
    return resource ? this.hashes.of(resource.path) + (resource.entry ?? '') : ''
  }

  async #runJob(worker: Worker, folders: Folders, events: Events, signal: AbortSignal): Promise<void> {
    const { input, cache, sources } = this
    const sent = new Set<string>()
    const unsentPages = (): WorkerRecord[] => {
      const pages = this.pages.filter((page) => this.stale.has(page.path) && !sent.has(page.path))
      const setup = pages.length > 0 && sent.size === 0 ? jasperJob(input, folders) : []
      for (const page of pages) sent.add(page.path)
      return [...setup, ...pages.map((page) => pageRecord(page, input))]
    }
    const afterSources = (): WorkerRecord[] => {
      if (!this.#sourcesAreStale) return []
      sources.classes = compiledClasses(folders)
      this.#takeSources()
      const more = this.stale.size - sent.size
      if (more > 0) events.step(`Compiling ${count(more, 'page')} that the changed classes affect`)
      return unsentPages()
    }
    const readUnit = unitReader((read) => this.#hashOfPath(read))
    let done = 0
    const onRecord = (record: WorkerRecord): void => {
      const [kind, ...fields] = record
      if (kind === 'refused') throw refusal(fields, input)
      else if (kind === 'diagnostic') sources.findings.push(...sourceFinding(fields, input))
      else if (kind === 'common') cache.common.set(...(fields as [string, string]))
      else if (kind === 'dependencies') for (const dependency of linesOf(fields[0] ?? '')) cache.shared.add(dependency)
      else {
        const finished = readUnit(record)
        if (finished) cache.units.set(...finished)
        if (kind === 'page') events.progress('Compiling', ++done, sent.size, 'pages')
      }
    }
    const job = (): WorkerRecord[] => {
      fillFolders(folders, input.application, this.#sourcesAreStale ? [] : sources.classes)
      const ofSources = this.#sourcesAreStale ? sourcesJob(input, folders) : []
      return [...commonJob(input, folders, this.#sourcesAreStale), ...ofSources, ...unsentPages()]
    }
    if (this.#sourcesAreStale) sources.findings = []
    await runWorker(worker, { job, afterSources, onRecord, pages: this.stale.size, signal })
  }
}
