import fs from 'node:fs'
import path from 'node:path'
import type { Fingerprints } from '../assembly/fingerprints.js'
import type { Obtained } from '../project/application.js'
import { buildWithTool, planOf, toolApplication } from '../project/index.js'
import type { Plan } from '../project/plan.js'
import { textIn } from '../project/paths.js'
import { differences, ProjectFiles, type Snapshot } from '../project/files.js'
import { asTcdError, type TcdError } from '../support/errors.js'
import { contains, isFile, relativePath, remove, writeFile } from '../support/files.js'
import type { Finding } from '../support/finding.js'
import { hashOf, keyOf } from '../support/hash.js'
import { withZip } from '../formats/zip.js'
import type { Run } from '../settings/run.js'

const PLACEHOLDER = /\$\{|@[\w.-]+@/

/** One run of the tool, and the project's files as they were when it began. */
interface Result {
  webapp: string
  files: Snapshot
  warnings: Finding[]
}

/**
 * Keeps the application of `tcd dev` level with a project that a tool builds. A saved file that the tool would only copy
 * is laid over the last WAR; any other has the tool run, while the old WAR and further saved pages go on being served.
 */
export class ToolFollower {
  projectFiles: ProjectFiles
  #plan: Plan
  #result?: Result
  #running?: Promise<void>
  #attempted?: Snapshot
  /** Files that changed while the tool ran, with the hash that they were left with and how often in a row that was. */
  #written = new Map<string, { hash?: string; times: number }>()
  #laidOver = ''

  constructor(
    private readonly run: Run,
    private readonly work: string,
    private readonly fingerprints: Fingerprints,
    private readonly onBuilt: (error?: TcdError) => void,
  ) {
    this.#plan = planOf(run.settings)
    this.projectFiles = new ProjectFiles(run.settings, this.#plan.project)
  }

  /** The application as far as it is built. Starts the tool if it has work. */
  look(): Obtained | undefined {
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
        ? this.#plan.module?.fillsPlaceholders === true && PLACEHOLDER.test(textIn(file))
        : !this.#isToolsOwn(file, files)
    if (!this.#running && (!this.#attempted || differences(this.#attempted, files).some(needsTool)))
      this.#running = this.#build()
    return result && this.#laidOverBy(saved, files, result)
  }

  async stop(): Promise<void> {
    await this.#running
  }

  async #build(): Promise<void> {
    let failure: TcdError | undefined
    const { settings } = this.run
    let files = this.projectFiles.snapshot(this.fingerprints)
    try {
      // The build files may have named a new module. The wait lets `look` note this run before it can end.
      this.#plan = await Promise.resolve(settings).then(planOf)
      this.projectFiles = new ProjectFiles(settings, this.#plan.project)
      files = this.projectFiles.snapshot(this.fingerprints)
      const { webapp, warnings } = await buildWithTool(this.run, this.#plan)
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
    fs.copyFileSync(war, `${copy}.new`, fs.constants.COPYFILE_FICLONE)
    fs.renameSync(`${copy}.new`, copy)
    return copy
  }

  /** A build that stamps a file in the project would otherwise call for the next without end. */
  #isToolsOwn(file: string, files: Snapshot): boolean {
    const written = this.#written.get(file)
    // Someone may well save one source during several builds in a row.
    return (
      written !== undefined &&
      written.hash === files.get(file) &&
      written.times >= (/\.(java|kt|groovy)$/.test(file) ? 6 : 3)
    )
  }

  /** Its name in the WAR, if the file is new in a web folder or the last build copied it as it was. */
  #nameIfCopied(file: string): string | undefined {
    const { module, project } = this.#plan
    const { webapp = '', files } = this.#result ?? {}
    const folder = module?.webFolders.find((each) => contains(each, file))
    if (!folder || !isFile(webapp) || project?.buildFiles.has(file) || file.endsWith('.java')) return undefined
    if (module?.resourceFolders.some((each) => contains(each, file))) return undefined
    const name = relativePath(folder, file)
    const packed = withZip(webapp, (war) => war.readNamed(name))
    return (packed && hashOf(packed)) === files?.get(file) ? name : undefined
  }

  #laidOverBy(saved: Map<string, string>, files: Snapshot, { webapp, warnings }: Result): Obtained {
    const { settings } = this.run
    const folder = path.join(this.work, 'saved')
    const key = keyOf([...saved].map(([file, name]) => [name, files.get(file)]))
    if (key !== this.#laidOver) {
      this.#laidOver = ''
      remove(folder)
      fs.mkdirSync(folder)
      for (const [file, name] of saved) writeFile(path.join(folder, name), fs.readFileSync(file))
      this.#laidOver = key
    }
    const obtained = toolApplication(webapp, this.#plan, settings, warnings)
    const overlay = [{ folder, target: '' }, ...settings.get('overlay')]
      .map((each) => `${relativePath(settings.basedir, each.folder)}:/${each.target}`)
      .join(',')
    return { ...obtained, settings: obtained.settings.with({ overlay }) }
  }
}
