import type { CompilerInput } from '../compiler/job.js'
import { readText } from '../support/files.js'
import type { Finding } from '../support/finding.js'
import { memoized } from '../support/maps.js'
import { count } from '../support/text.js'
import { textOfResource } from '../webapp/application.js'
import { codeOf, importsIn } from '../webapp/java-source.js'
import { includesIn, pageImportsIn, resolveInclude, withoutJspComments } from '../webapp/jsp-source.js'

/** A finding, with the page that was being compiled when it came up. */
export type BuildFinding = Finding & { page?: string }

export const isCompilerError = ({ id }: Finding): boolean => id === 'java-error' || id === 'page-error'

export const filesNeed = (files: number): string => `${count(files, 'file')} ${files > 1 ? 'need' : 'needs'}`

/** The sources and pages of a build that failed, by the names that findings give them. */
export class FailedBuild {
  readonly #sources: Map<string, string>

  constructor(
    readonly subject: Omit<CompilerInput, 'jdk'>,
    /** What Jasper read for each page that failed. */
    private readonly reads: Map<string, string[]>,
  ) {
    this.#sources = new Map(subject.application.tree.sources.map((source) => [source.name, source.path]))
  }

  /** Gives a source without its comments and literals, or a page without its comments. */
  readonly text = memoized((file: string): string => {
    const source = this.#sources.get(file)
    if (source) return codeOf(readText(source))
    const resource = this.subject.application.resources.get(`/${file.replace(/^.*!\/META-INF\/resources\//, '')}`)
    return resource ? withoutJspComments(textOfResource(resource)) : ''
  })

  /** Gives the page and what it includes, at any depth. */
  partsOf(page: string): string[] {
    const parts = new Set([
      page,
      ...(this.reads.get(page) ?? []).filter((name) => !/\.(tagx?|tld|xml|jar)$/.test(name)),
    ])
    for (const part of parts) for (const named of includesIn(this.text(part))) parts.add(resolveInclude(part, named))
    return [...parts]
  }

  /** Gives what a source imports, or a page with all that it includes. */
  importsOf(file: string): string[] {
    if (file.endsWith('.java')) return importsIn(this.text(file)).map(({ name }) => name)
    return this.partsOf(file).flatMap((part) => pageImportsIn(this.text(part)))
  }

  /** Tells whether a page that compiled includes the file. */
  compilesElsewhere(file: string): boolean {
    return this.subject.setup.pages
      .map((page) => page.path.slice(1))
      .some((page) => page !== file && !this.reads.has(page) && this.partsOf(page).includes(file))
  }
}
