import type { Settings } from '../settings/settings.js'
import { isFile } from '../support/files.js'
import type { JdkRemoval } from '../webapp/removed-from-jdk.js'

/** Who puts the application together, and so where a fault is mended. `other` stands for any ready WAR. */
export type Builder = 'tcd' | 'maven' | 'gradle' | 'other'

export function builderOf(settings: Settings, webapp: string | undefined = settings.get('webapp')): Builder {
  const isBuiltElsewhere = settings.get('build.command') !== undefined || isFile(webapp)
  return settings.get('build.tool') ?? (isBuiltElsewhere ? 'other' : 'tcd')
}

const howToAdd = (library: string, builder: Builder): string =>
  ({
    tcd: `put ${library} in WEB-INF/lib or war.libraries`,
    maven: `add ${library} to the dependencies in pom.xml`,
    gradle: `add ${library} to the dependencies of the Gradle build`,
    other: `build the WAR with ${library} in WEB-INF/lib`,
  })[builder]

export const howToSupply = (library: string, builder: Builder): string =>
  `${howToAdd(library, builder)}; or, if the server provides it, name it in classpath`

export const howToReplace = ({ replacement, library }: JdkRemoval, builder: Builder): string =>
  [replacement, library && howToAdd(library, builder)].filter(Boolean).join(', or ')

export const howToLeaveOutJar = (builder: Builder): string =>
  ({
    tcd: 'remove it from WEB-INF/lib, or name it in exclude',
    maven: 'give it the scope "provided" in pom.xml',
    gradle: 'declare it as providedCompile in the Gradle build',
    other: 'build the WAR without it',
  })[builder]

export const howToLeaveOutFiles = (builder: Builder): string =>
  ({
    tcd: 'move such files below WEB-INF, or name them in exclude',
    maven: "move such files out of the web folder, or name them in the WAR plugin's packagingExcludes",
    gradle: 'move such files out of the web folder, or exclude them in the war task',
    other: 'build the WAR without such files',
  })[builder]

export const howToBuildFor = (java: number, builder: Builder): string =>
  ({
    tcd: `build it for Java ${java}`,
    maven: `set maven.compiler.release to ${java} in pom.xml`,
    gradle: `set options.release to ${java} in the Gradle build`,
    other: `build the WAR for Java ${java}`,
  })[builder]
