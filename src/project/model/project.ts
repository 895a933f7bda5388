import path from 'node:path'
import type { Tool } from './tools.js'

export interface Module {
  folder: string
  isWar: boolean
  /** Where the tool builds. */
  output: string
  /** Where Maven puts classes and resources. Gradle keeps its own such folders free of old files. */
  classes?: string
  /** Further folders that the build files tell the tool to copy into. */
  copyFolders: string[]
  /** The folders whose files go to the top of the WAR, and those that go on its class path. */
  webFolders: string[]
  resourceFolders: string[]
  /** Whether the build fills placeholders in files of the web folders. */
  fillsPlaceholders: boolean
}

/** What the build files say without being run. That tells where files lie, but never decides what is packed. */
export interface Project {
  tool: Tool
  root: string
  /** The root's module comes first. */
  modules: Module[]
  /** The text of each build file. */
  buildFiles: Map<string, string>
  /** Tells whether a jar of the WAR comes from one of the modules. */
  isOwnJar(name: string): boolean
  argumentsFor(module: Module | undefined, withTests: boolean): string[]
}

export const sourceFoldersOf = (modules: Module[] = []): string[] =>
  modules.flatMap(({ folder, webFolders, resourceFolders }) => [
    path.join(folder, 'src'),
    ...webFolders,
    ...resourceFolders,
  ])
