import fs from 'node:fs'
import path from 'node:path'
import { groupBy } from '../../support/maps.js'
import { sourceOfClass } from '../model/paths.js'

const SOURCE_NAME = /[\p{L}\p{N}_$-]+\.(java|kt|groovy|scala|aj)/gu

const endsWithPath = (file: string, name: string): boolean => file.endsWith(path.sep + path.normalize(name))

/** Finds the files that a file in a build's folders may have come from. */
export class SourceFinder {
  readonly #byName: Map<string, string[]>

  constructor(
    files: Iterable<string>,
    private readonly hashOf: (file: string) => string | undefined,
  ) {
    this.#byName = groupBy(files, (file) => [path.basename(file)])
  }

  /** Gives the files with its name and its content. Those that also lie at `inside` below some folder are preferred. */
  identicalTo(file: string, inside?: string): string[] {
    const identical = this.#named(path.basename(file)).filter(
      (other) => other !== file && this.hashOf(other) === this.hashOf(file),
    )
    const atSamePlace = identical.filter((other) => inside && endsWithPath(other, inside))
    return atSamePlace.length > 0 ? atSamePlace : identical
  }

  /** Gives the sources of a class file, which lies at `inside` on the class path. */
  ofClass(file: string, inside: string): string[] {
    const inPackage = (name: string): string[] =>
      this.#named(name).filter((other) => endsWithPath(other, path.join(path.dirname(inside), name)))
    const usual = inPackage(sourceOfClass(path.basename(inside)))
    if (usual.length > 0) return usual
    // A class names its source file, unless it was compiled with no debug information.
    const names = fs.readFileSync(file, 'utf8').match(SOURCE_NAME) ?? []
    const beside = names.flatMap(inPackage)
    return beside.length > 0 ? beside : names.flatMap((name) => this.#named(name))
  }

  #named(name: string): string[] {
    return this.#byName.get(name) ?? []
  }
}
