import { EventEmitter, once } from 'node:events'
import fs from 'node:fs'
import path from 'node:path'
import { TcdError, usageError } from '../support/errors.js'
import type { Events } from '../support/events.js'
import { filesBelow, remove, writeFile } from '../support/files.js'
import { type Finding, isError } from '../support/finding.js'
import { keyOf } from '../support/hash.js'
import { count } from '../support/text.js'
import { withZip } from '../support/zip.js'
import { discardIfDamaged } from '../toolchain/fetch.js'
import { referencedClasses } from '../webapp/class-file.js'
import type { Page } from '../webapp/pages.js'
import { pageFinding, refusal, sourceFinding } from './findings.js'
import { commonJob, type Folders, foldersIn, pagesJob, sourcesJob, type Subject } from './job.js'
import { discardWorker, prepareWorker } from './prepare.js'
import { isFragment, isFresh, type Unit, type Units, withTags } from './units.js'
import { runWorker, type WireRecord, type Worker, WorkerCrash } from './worker.js'

type Classes = Map<string, Buffer>

/** What one build leaves for the next. */
export interface Compiled {
  sources?: { key: string; classes: Classes; findings: Finding[] }
  pages?: { key: string; units: Units; runtime: Classes }
}

export interface Keys {
  /** The toolchain and the provided jars. */
  environment: string
  hashOf(file: string): string
}

const SEEN_BY_JAVAC = /^WEB-INF\/(lib\/|classes\/)/
const SEEN_BY_EVERY_PAGE = /^WEB-INF\/tagPlugins\.xml$|\.tld$/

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
    private readonly keys: Keys,
    previous: Compiled = {},
  ) {
    const { application, settings } = subject
    const files = [...application.tree.files.values()]
    const hashes = (some: typeof files): string[] => some.map(({ name, path }) => `${name} ${keys.hashOf(path)}`)
    const javac = (['compile.release', 'compile.encoding', 'compile.debug', 'compile.deprecation'] as const).map(
      (key) => settings.get(key),
    )
    const sourcesKey = keyOf(
      keys.environment,
      javac,
      hashes(application.tree.sources),
      hashes(files.filter(({ name }) => SEEN_BY_JAVAC.test(name))),
    )
    const tagNames = files.map(({ name }) => name).filter((name) => /\.tagx?$/.test(name))
    const configuration = pagesJob(subject, []).filter(([kind]) => /^(version|descriptor|parameter|option)$/.test(kind))
    const pagesKey = keyOf(
      sourcesKey,
      configuration,
      tagNames,
      hashes(files.filter(({ name }) => SEEN_BY_EVERY_PAGE.test(name))),
    )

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
    const tags = [...this.#unitsInUse()].filter(([name]) => !name.startsWith('/')).sort(([a], [b]) => (a < b ? -1 : 1))
    for (const [, tag] of tags) yield* tag.classes
    if (this.pages.length > 0) yield* runtime
    yield* this.sources.classes
  }

  findings(): Finding[] {
    const units = this.#unitsInUse()
    const failed = this.pages.filter(
      ({ path, certain }) => certain && units.get(path)?.problems.length && !isFragment(path, units),
    )
    const problems = failed.flatMap((page) => units.get(page.path)?.problems ?? [])
    return [
      ...this.sources.findings,
      ...problems
        .filter((problem) => !this.#followsFromSources(problem.message + problem.cause))
        .map((problem) => pageFinding(problem, this.subject)),
    ]
  }

  /** A failure that is reported is never kept, so mending it anywhere takes effect. */
  toKeep(): Compiled {
    if (this.sources.findings.some(isError)) return {}
    const units = this.#unitsInUse()
    for (const { path, certain } of this.pages)
      if (certain && units.get(path)?.problems.length && !isFragment(path, units)) units.delete(path)
    return { sources: this.sources, pages: { ...this.#cache, units } }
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
    return resource ? this.keys.hashOf(resource.path) + (resource.entry ?? '') : ''
  }

  async #compile(scratch: string, events: Events, signal?: AbortSignal): Promise<void> {
    const { jdk, tomcat, settings, application } = this.subject
    const work = [
      this.#sourcesAreStale && count(application.tree.sources.length, 'Java source'),
      this.stalePages > 0 && count(this.stalePages, 'page'),
    ]
    for (let attempt = 1; ; attempt++) {
      let worker: Worker | undefined
      try {
        worker = await prepareWorker(jdk, tomcat, settings, events)
        if (attempt === 1) events.step(`Compiling ${work.filter(Boolean).join(' and ')} for Tomcat ${tomcat.version}`)
        remove(scratch)
        return await this.#runJob(worker, foldersIn(scratch, application), events, signal)
      } catch (error) {
        const mayBeDamage = error instanceof WorkerCrash || (error instanceof TcdError && error.code === 'toolchain')
        if (!mayBeDamage) throw error
        events.detail(error.message)
        if (attempt > 1 || /No space left|File too large|quota/.test(error.message))
          throw error instanceof WorkerCrash ? crashError(error) : error
        if (worker) discardWorker(worker)
        discardIfDamaged(tomcat)
      }
    }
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
        unit.tags = [...unit.classes.values()].flatMap(referencedClasses).filter((type) => /_tagx?$/.test(type))
        this.#cache.units.set(name, unit)
        unit = newUnit()
        if (this.#waiting.delete(name))
          events.progress('Compiling', this.stalePages - this.#waiting.size, this.stalePages, 'pages')
        this.#progress.emit('page')
      }
    }
    await runWorker(worker, job, onRecord, signal)
    if (this.#sourcesAreStale)
      this.sources.classes = new Map(
        filesBelow(folders.compiled).map((name) => [name, fs.readFileSync(path.join(folders.compiled, name))]),
      )
    if (this.#cache.runtime.size === 0) {
      withZip(worker.jar, (jar) =>
        jar.entries
          .filter(({ name }) => name.startsWith('tcd/runtime/'))
          .forEach((entry) => this.#cache.runtime.set(entry.name, jar.read(entry))),
      )
    }
  }
}

function crashError({ message }: WorkerCrash): TcdError {
  const reason = message.split('\n').find((line) => !line.startsWith('Picked up')) ?? message
  const hint = /No space left|File too large|quota/.test(message)
    ? 'free some disk space and run the command again'
    : /OutOfMemory|memory/.test(message)
      ? 'give the machine more memory'
      : '--verbose shows its output; "tcd doctor" checks the JDK and Tomcat'
  return usageError('compiler-failed', `the compiler stopped: ${reason}`, hint)
}
