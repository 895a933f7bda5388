import fs from 'node:fs'
import path from 'node:path'
import type { Fingerprints } from '../assembly/fingerprints.js'
import { buildWithTool } from '../project/build.js'
import { type ApplicationSource, builtApplication } from '../project/built-application.js'
import { type BuildCommand, buildCommandOf } from '../project/tool/command.js'
import { differences, ProjectFiles, type Snapshot } from '../project/model/files.js'
import { asTcdError, type TcdError } from '../support/errors.js'
import {
  contains,
  copyFile,
  isFile,
  relativePath,
  remove,
  replaceAtomically,
  textIn,
  writeFile,
} from '../support/files.js'
import type { Finding } from '../support/finding.js'
import { hashOf, keyOf } from '../support/hash.js'
import { withZip } from '../formats/zip.js'
import type { Run } from '../settings/run.js'

const PLACEHOLDER = /\$\{|@[\w.-]+@/

/** One run of the tool, and the project's files as they were when it began. */
interface ToolRun {
  webapp: string
  files: Snapshot
  warnings: Finding[]
}

/**
 * Runs the project's tool for `tcd dev`. A saved file that the tool would only copy
 * is laid over the last WAR; any other has the tool run, while the old WAR and further saved pages go on being served.
 */
export class BackgroundBuild {
  projectFiles: ProjectFiles
  #command: BuildCommand
  #result?: ToolRun
  #running?: Promise<void>
  #attempted?: Snapshot
  /** Files that changed while the tool ran, with the hash that they were left with and how often in a row that was. */
  #written = new Map<string, { hash?: string; times: number }>()
  #overlayKey = ''

  constructor(
    private readonly run: Run,
    private readonly work: string,
    private readonly fingerprints: Fingerprints,
    private readonly onBuilt: (error?: TcdError) => void,
  ) {
    this.#command = buildCommandOf(run.settings)
    this.projectFiles = new ProjectFiles(run.settings, this.#command.project)
  }

  /** Gives the application as far as it is built. Starts the tool if it has work. */
  current(): ApplicationSource | undefined {
    const files = this.projectFiles.snapshot(this.fingerprints)
    const result = this.#result
    const saved = new Map(
      differences(result?.files ?? files, files).flatMap((file) => {
        const name = files.has(file) ? this.#nameIfCopied(file) : undefined
        return name ? [[file, name] as const] : []
      }),
    )
    const needsTool = (file: string): boolean =>
      saved.has(file)
        ? this.#command.module?.fillsPlaceholders === true && PLACEHOLDER.test(textIn(file))
        : !this.#isWrittenByTool(file, files)
    if (!this.#running && (!this.#attempted || differences(this.#attempted, files).some(needsTool)))
      this.#running = this.#build()
    return result && this.#withSavedFiles(saved, files, result)
  }

  async stop(): Promise<void> {
    await this.#running
  }

  async #build(): Promise<void> {
    let failure: TcdError | undefined
    const { settings } = this.run
    let files = this.projectFiles.snapshot(this.fingerprints)
    try {
      // The build files may have named a new module. The wait lets `current` note this run before it can end.
      this.#command = await Promise.resolve(settings).then(buildCommandOf)
      this.projectFiles = new ProjectFiles(settings, this.#command.project)
      files = this.projectFiles.snapshot(this.fingerprints)
      const { webapp, warnings } = await buildWithTool(this.run, this.#command)
      this.#result = { webapp: isFile(webapp) ? this.#ownCopyOf(webapp) : webapp, files, warnings }
    } catch (error) {
      failure = asTcdError(error)
    }
    const after = this.projectFiles.snapshot(this.fingerprints)
    this.#written = new Map(
      differences(files, after).map((file) => [
        file,
        { hash: after.get(file), times: (this.#written.get(file)?.times ?? 0) + 1 },
      ]),
    )
    this.#attempted = files
    this.#running = undefined
    this.onBuilt(failure)
  }

  /** A deploy or "clean" in another terminal is not to change what is served. */
  #ownCopyOf(war: string): string {
    const copy = path.join(this.work, 'built.war')
    replaceAtomically(copy, (draft) => copyFile(war, draft))
    return copy
  }

  /** A build that stamps a file in the project would otherwise call for the next without end. */
  #isWrittenByTool(file: string, files: Snapshot): boolean {
    const written = this.#written.get(file)
    // Someone may well save one source during several builds in a row.
    return (
      written !== undefined &&
      written.hash === files.get(file) &&
      written.times >= (/\.(java|kt|groovy)$/.test(file) ? 6 : 3)
    )
  }

  /** Gives its name in the WAR, if the file is new in a web folder or the last build copied it as it was. */
  #nameIfCopied(file: string): string | undefined {
    const { module, project } = this.#command
    const { webapp = '', files } = this.#result ?? {}
    const folder = module?.webFolders.find((each) => contains(each, file))
    if (!folder || !isFile(webapp) || project?.buildFiles.has(file) || file.endsWith('.java')) return undefined
    if (module?.resourceFolders.some((each) => contains(each, file))) return undefined
    const name = relativePath(folder, file)
    const packed = withZip(webapp, (war) => war.readNamed(name))
    return (packed && hashOf(packed)) === files?.get(file) ? name : undefined
  }

  #withSavedFiles(saved: Map<string, string>, files: Snapshot, { webapp, warnings }: ToolRun): ApplicationSource {
    const { settings } = this.run
    const folder = path.join(this.work, 'saved')
    const key = keyOf([...saved].map(([file, name]) => [name, files.get(file)]))
    if (key !== this.#overlayKey) {
      this.#overlayKey = ''
      remove(folder)
      fs.mkdirSync(folder)
      for (const [file, name] of saved) writeFile(path.join(folder, name), fs.readFileSync(file))
      this.#overlayKey = key
    }
    const source = builtApplication(webapp, this.#command, settings, warnings)
    const overlay = [{ folder, target: '' }, ...settings.get('overlay')]
      .map((each) => `${relativePath(settings.basedir, each.folder)}:/${each.target}`)
      .join(',')
    return { ...source, settings: source.settings.with({ overlay }) }
  }
}
