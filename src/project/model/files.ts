import type fs from 'node:fs'
import path from 'node:path'
import type { Fingerprints } from '../../assembly/fingerprints.js'
import type { Settings } from '../../settings/settings.js'
import { attempt } from '../../support/errors.js'
import { contains, realPath, statOf } from '../../support/files.js'
import { foldersUp, readableEntries } from './paths.js'
import type { Project } from './project.js'

/** The hash of each file, by its path. */
export type Snapshot = Map<string, string>

const TOOL_OR_EDITOR_FILE = /^(\.(git|hg|svn|jj|tcd|gradle|kotlin|DS_Store)|.*~|\.#.*|\..*\.sw.|.*___jb_\w+___|4913)$/
/** What lies beside a build file, and is no part of the build unless a build file names it. */
const USUALLY_NOT_BUILT =
  /^(.*\.(md|adoc|log|out|iml|tgz)|README.*|docs?|logs?|Dockerfile|Jenkinsfile|deployer.*\.properties|\.(env.*|git\w+|gitlab-ci\.yml|idea|vscode|settings|classpath|project))$/i

/** The project's own files: those that `dev` watches, and that a build may copy. They never decide whether `compile` builds. */
export class ProjectFiles {
  readonly roots: string[]
  readonly #moduleFolders: string[]
  readonly #packedFolders: string[]
  readonly #skipped: Set<string>
  readonly #buildText: string

  constructor(settings: Settings, project?: Project) {
    const modules = project?.modules ?? []
    this.#moduleFolders = project ? modules.map(({ folder }) => folder) : [settings.basedir]
    const named = [...this.#moduleFolders, ...(project?.buildFiles.keys() ?? [])]
    const outermost = named.filter((each) => !named.some((other) => other !== each && contains(other, each)))
    // An earlier step may have built a front end into the tool's output folder.
    const inOutput = modules.flatMap(({ output, webFolders }) => webFolders.filter((web) => contains(output, web)))
    this.roots = [...outermost, ...inOutput]
    this.#packedFolders = modules.flatMap(({ webFolders, resourceFolders }) => [...webFolders, ...resourceFolders])
    this.#buildText = [...(project?.buildFiles.values() ?? []), ...(settings.get('build.command') ?? [])].join('\n')
    const areTestsRead =
      settings.get('build.tool.tests') || settings.get('build.command') || /src\/test|test-jar/.test(this.#buildText)
    this.#skipped = new Set([
      ...modules.flatMap(({ output, classes }) => [output, classes ?? output]),
      ...(project?.tool === 'gradle' ? ['buildSrc', 'build-logic'] : []).map((name) =>
        path.join(project?.root ?? '', name, 'build'),
      ),
      ...(areTestsRead ? [] : this.#moduleFolders.map((folder) => path.join(folder, 'src/test'))),
      ...foldersOfTcd(settings),
    ])
  }

  covers(file: string): boolean {
    return this.roots.some(
      (root) => contains(root, file) && !foldersUp(file).some((each) => contains(root, each) && this.#isSkipped(each)),
    )
  }

  /** Judges only the last name of the path, as a walk from the roots needs it. */
  #isSkipped(file: string): boolean {
    const name = path.basename(file)
    if (this.roots.includes(file)) return false
    if (TOOL_OR_EDITOR_FILE.test(name) || this.#skipped.has(file)) return true
    const isBesideBuildFile = this.#moduleFolders.includes(path.dirname(file))
    const mayBeSkipped =
      name === 'node_modules' || (isBesideBuildFile && USUALLY_NOT_BUILT.test(name) && !mentions(this.#buildText, name))
    return mayBeSkipped && !this.#packedFolders.some((folder) => contains(folder, file))
  }

  files(): Map<string, fs.Stats> {
    const found = new Map<string, fs.Stats>()
    const visit = (file: string, ancestors: string[]): void => {
      const stats = this.#isSkipped(file) ? undefined : statOf(file)
      if (stats?.isFile()) found.set(file, stats)
      if (!stats?.isDirectory()) return
      const real = realPath(file)
      if (ancestors.includes(real)) return
      for (const { name } of readableEntries(file)) visit(path.join(file, name), [...ancestors, real])
    }
    for (const root of this.roots) visit(root, [])
    return found
  }

  snapshot(fingerprints: Fingerprints): Snapshot {
    return new Map([...this.files()].map(([file, stats]) => [file, hashIfReadable(fingerprints, file, stats) ?? '']))
  }
}

/** Gives the folders that tcd itself writes, which may lie inside the project. */
export const foldersOfTcd = (settings: Settings): string[] => [
  path.join(settings.get('build'), 'webapp'),
  settings.get('history'),
  settings.get('cache') ?? '',
]

/** A file may be gone, or closed to this user and so to the tool. */
export const hashIfReadable = (fingerprints: Fingerprints, file: string, stats?: fs.Stats): string | undefined =>
  attempt(() => fingerprints.of(file, stats))

/** Tells whether a text names a file, or all files with its ending. */
function mentions(text: string, name: string): boolean {
  const forms = [name, `*${path.extname(name) || name}`].map((form) => form.replace(/\W/g, '\\$&'))
  return new RegExp(String.raw`(?<![\w.-])(${forms.join('|')})(?![\w-])`).test(text)
}

/** Gives the files that were added, changed or removed. */
export const differences = (before: Snapshot, after: Snapshot): string[] =>
  [...new Set([...before.keys(), ...after.keys()])].filter((file) => before.get(file) !== after.get(file))
