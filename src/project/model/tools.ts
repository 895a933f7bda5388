import path from 'node:path'
import { workRoot } from '../../assembly/build-paths.js'
import type { Settings } from '../../settings/settings.js'
import { isFile } from '../../support/files.js'

export type Tool = keyof typeof TOOLS

export const TOOLS = {
  maven: {
    name: 'Maven',
    buildFiles: ['pom.xml'],
    program: 'mvn',
    wrapper: { posix: 'mvnw', windows: 'mvnw.cmd', needs: ['.mvn/wrapper/maven-wrapper.properties'] },
    install: 'install Maven (https://maven.apache.org, "apt install maven" or "brew install maven")',
  },
  gradle: {
    name: 'Gradle',
    buildFiles: ['build.gradle', 'build.gradle.kts', 'settings.gradle', 'settings.gradle.kts'],
    program: 'gradle',
    wrapper: {
      posix: 'gradlew',
      windows: 'gradlew.bat',
      needs: ['gradle/wrapper/gradle-wrapper.properties', 'gradle/wrapper/gradle-wrapper.jar'],
    },
    install: 'install Gradle (https://gradle.org/install, "sdk install gradle" or "brew install gradle")',
  },
}

export const toolsAt = (folder: string): Tool[] =>
  (Object.keys(TOOLS) as Tool[]).filter((tool) =>
    TOOLS[tool].buildFiles.some((name) => isFile(path.join(folder, name))),
  )

/** Gives the tool that a program is, by its name. */
export function toolOfProgram(program: string): Tool | undefined {
  const name = /([^/\\]+?)(\.(cmd|bat|exe))?$/i.exec(program)?.[1] ?? ''
  if (/^mvn[wd]?$/.test(name)) return 'maven'
  return /^gradlew?$/.test(name) ? 'gradle' : undefined
}

/** Tells whether a tool builds the application. A `webapp` that is named for one run beats a tool that a file names. */
export function usesTool(settings: Settings): boolean {
  const keys = (['build.tool', 'build.command'] as const).filter((key) => settings.get(key) !== undefined)
  return keys.some((key) => !settings.isForThisRun('webapp') || settings.isForThisRun(key))
}

/** Tells where tcd keeps what it knows of the tool's builds. No context path has this name. */
export const toolFolder = (settings: Settings): string => path.join(workRoot(settings), '#tool')
