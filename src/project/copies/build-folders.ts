import path from 'node:path'
import { unlessDamaged, withZip } from '../../formats/zip.js'
import type { Settings } from '../../settings/settings.js'
import { filesBelow, isFile, isFolder, namesIn, pathsIn, relativePath, remove } from '../../support/files.js'
import { CLASSES } from '../../webapp/tree.js'
import { foldersOfTcd } from '../model/files.js'
import { readableEntries, removeEmptyParents } from '../model/paths.js'
import { type Module, sourceFoldersOf } from '../model/project.js'
import type { BuildCommand } from '../tool/command.js'
import type { ToolOutput } from '../tool/run.js'

export const LIBRARIES = 'WEB-INF/lib/'
const USUAL_OUTPUTS = ['build', 'dist', 'out', 'target']
const NEVER_PACKED = /^(node_modules|\.tcd|test-classes|.*-reports|reports|test-results)$/

/** This is a quick test for paths that are already resolved. */
export const isBelow = (folder: string, file: string): boolean => file.startsWith(folder + path.sep)

const isAtOrBelow = (folder: string, file: string): boolean => file === folder || isBelow(folder, file)

/** The folders in which a build keeps what it copies and compiles. */
export class BuildFolders {
  /** The output folder of the Maven module that makes the WAR. */
  readonly mavenOutput?: string
  readonly #modules: Module[]
  readonly #roots: string[]
  readonly #classes: string[]
  readonly #sourceFolders: string[]
  readonly #tcdFolders: string[]
  /** Where Maven puts the application together before it packs it: its `webappDirectory`. */
  #webapp?: string

  constructor(
    private readonly command: BuildCommand,
    settings: Settings,
  ) {
    const { project, module, folder } = command
    this.#modules = project?.modules ?? []
    this.#sourceFolders = sourceFoldersOf(this.#modules)
    const usersFolders = [folder, ...this.#modules.flatMap((each) => [each.folder, path.join(each.folder, 'src')])]
    const belongsToBuild = (candidate: string): boolean =>
      !candidate.includes('${') && !usersFolders.some((each) => isAtOrBelow(candidate, each))
    const isAmongSources = (candidate: string): boolean =>
      this.#sourceFolders.some((each) => isAtOrBelow(each, candidate)) &&
      usersFolders.some((each) => path.basename(each) === 'src' && isBelow(each, candidate))
    const outputs = project
      ? this.#modules.flatMap(({ output, copyFolders }) => [
          output,
          ...copyFolders.filter((each) => !isAmongSources(each)),
        ])
      : USUAL_OUTPUTS.map((name) => path.join(folder, name))
    this.#classes = this.#modules.flatMap(({ classes }) => classes ?? []).filter(belongsToBuild)
    this.#roots = [...outputs.filter(belongsToBuild), ...this.#classes]
    this.#tcdFolders = foldersOfTcd(settings)
    const output = project?.tool === 'maven' ? (module ?? this.#modules[0])?.output : undefined
    this.mavenOutput = output && belongsToBuild(output) ? output : undefined
  }

  /** Maven says where it assembled the application. With `-q` that is, as a rule, the folder named as the WAR is. */
  findWebappDirectory({ log }: ToolOutput, war: string): void {
    if (this.command.project?.tool !== 'maven') return
    const packing = log.findLastIndex((line) => line.endsWith(`Building war: ${war}`))
    const logged = log
      .slice(0, packing + 1)
      .flatMap((line) => /Assembling webapp ?\[.*?\] in \[(.+)\]$/.exec(line)?.[1] ?? [])
      .at(-1)
    const folder = path.resolve(this.command.folder, logged ?? war.replace(/\.war$/i, ''))
    this.#webapp = isFolder(folder) && folder !== this.command.folder && !this.#isInPlace(folder) ? folder : undefined
  }

  /** Gives the files that earlier runs of Maven's WAR plugin may have copied, each with the places that it copies from. */
  assembledFiles(): { file: string; name: string; origins: string[] }[] {
    const overlays = this.overlays()
    return this.#warModules()
      .flatMap(({ output, classes, copyFolders, webFolders }) => {
        if (!classes) return []
        const webapps = [...pathsIn(output), ...copyFolders].filter(
          (folder) => isFolder(path.join(folder, 'WEB-INF')) && folder !== classes && !this.#isInPlace(folder),
        )
        return webapps.flatMap((webapp) =>
          filesBelow(webapp).map((name) => {
            const inClasses = name.startsWith(CLASSES) ? [path.join(classes, name.slice(CLASSES.length))] : []
            const origins = [...inClasses, ...[...webFolders, ...overlays].map((folder) => path.join(folder, name))]
            return { file: path.join(webapp, name), name, origins }
          }),
        )
      })
      .filter(({ file }) => this.holds(file) && this.nameInClasses(file) === undefined)
  }

  /** Gives the folders into which Maven's WAR plugin has unpacked other WARs. */
  overlays(): string[] {
    return this.#warModules()
      .flatMap(({ output, classes }) => (classes ? pathsIn(path.join(output, 'war/work')) : []))
      .flatMap(pathsIn)
      .filter((folder) => isFolder(folder) && this.holds(folder) && !this.#isInPlace(folder))
  }

  #warModules(): Module[] {
    return this.command.module ? [this.command.module] : this.#modules.filter(({ isWar }) => isWar)
  }

  /** A web folder that is assembled in place holds the user's own files. */
  #isInPlace(folder: string): boolean {
    return this.#sourceFolders.some((each) => isAtOrBelow(folder, each))
  }

  files(): string[] {
    const below = (folder: string): string[] =>
      readableEntries(folder).flatMap((entry) => {
        const file = path.join(folder, entry.name)
        if (!entry.isDirectory()) return entry.isFile() ? [file] : []
        const isPassedOver = NEVER_PACKED.test(entry.name) && this.packedName(file) === undefined
        return isPassedOver || this.#tcdFolders.includes(file) ? [] : below(file)
      })
    return [...new Set([...this.#roots, ...(this.#webapp ? [this.#webapp] : [])].flatMap(below))]
  }

  holds(file: string): boolean {
    return this.#roots.some((root) => isBelow(root, file)) || this.nameInWebapp(file) !== undefined
  }

  nameInClasses(file: string): string | undefined {
    const folder = this.#classes.find((each) => isBelow(each, file))
    return folder && relativePath(folder, file)
  }

  nameInWebapp(file: string): string | undefined {
    const isInside = this.#webapp && isBelow(this.#webapp, file) && this.nameInClasses(file) === undefined
    return isInside ? relativePath(this.#webapp as string, file) : undefined
  }

  /** Gives its name on the class path or else in the application, if it lies in a folder that Maven packs whole. */
  packedName(file: string): string | undefined {
    return this.nameInClasses(file) ?? this.nameInWebapp(file)?.replace(CLASSES, '')
  }

  /** Tells whether a file that was there before the run is surely the build's copy of one of these, and no other step's work. */
  isPlainCopy(file: string, sources: string[]): boolean {
    const isSource = (each: string): boolean => this.#sourceFolders.some((folder) => isBelow(folder, each))
    return sources.some(isSource) && (!isSource(file) || file.endsWith('.class'))
  }

  isOnClassPath(file: string): boolean {
    return this.nameInClasses(file) !== undefined || this.nameInWebapp(file)?.startsWith(CLASSES) === true
  }

  /** Gives the files that have its packed name in a web or resource folder. */
  sourcesNamedLike(file: string): string[] {
    const name = this.packedName(file) ?? ''
    return this.#modules
      .flatMap(({ resourceFolders, webFolders }) => (this.isOnClassPath(file) ? resourceFolders : webFolders))
      .map((folder) => path.join(folder, name))
      .filter((other) => other !== file && isFile(other))
  }

  /** Tells whether it would be odd for this file to have no source with the same content. */
  needsSource(file: string): boolean {
    // Some projects compile into WEB-INF/classes of their web folder, beside files of their own.
    const isKeptByHand = !file.endsWith('.class') && this.#sourceFolders.some((folder) => isBelow(folder, file))
    if (this.packedName(file) === undefined || isKeptByHand) return false
    return !(this.command.module?.fillsPlaceholders && this.sourcesNamedLike(file).length > 0)
  }

  /** Gives those of the files that got into the WAR, each once. */
  packedAmong(files: string[], war: string): string[] {
    if (files.length === 0 || !isFile(war)) return []
    const entries = new Set(unlessDamaged(() => withZip(war, ({ names }) => names)))
    const fileNames = new Set([...entries].map((name) => path.posix.basename(name)))
    return files.filter((file) => {
      const [inWebapp, inClasses] = [this.nameInWebapp(file), this.nameInClasses(file)]
      if (inWebapp) return entries.has(inWebapp)
      if (!inClasses) return fileNames.has(path.basename(file))
      const module = this.#modules.find(({ classes }) => classes && isBelow(classes, file))
      if (!module || module.isWar) return entries.has(CLASSES + inClasses)
      return namesIn(module.output).some((name) => name.endsWith('.jar') && fileNames.has(name))
    })
  }

  /** Removes the folders that this leaves empty too, because they would be packed. */
  remove(file: string): void {
    remove(file)
    const isNeeded = (folder: string): boolean => this.#roots.includes(folder) || this.#sourceFolders.includes(folder)
    removeEmptyParents(file, (folder) => this.holds(folder) && !isNeeded(folder))
  }
}
