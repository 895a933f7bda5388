import type { Settings } from '../settings/settings.js'
import { isFile } from '../support/files.js'
import type { JdkRemoval } from '../webapp/removed-from-jdk.js'

/** Who puts the application together, and so where a fault is mended. `other` stands for any ready WAR. */
export type Builder = 'tcd' | 'maven' | 'gradle' | 'other'

export function builderOf(settings: Settings, webapp: string | undefined = settings.get('webapp')): Builder {
  const isBuiltElsewhere = settings.get('build.command') !== undefined || isFile(webapp)
  return settings.get('build.tool') ?? (isBuiltElsewhere ? 'other' : 'tcd')
}

/** Says how each builder's user makes a change to the WAR. */
export const HOW_TO = {
  tcd: {
    add: (library: string) => `put ${library} in WEB-INF/lib or war.libraries`,
    leaveOutJar: 'remove it from WEB-INF/lib, or name it in exclude',
    leaveOutFiles: 'move such files below WEB-INF, or name them in exclude',
    buildFor: (java: number) => `build it for Java ${java}`,
  },
  maven: {
    add: (library: string) => `add ${library} to the dependencies in pom.xml`,
    leaveOutJar: 'give it the scope "provided" in pom.xml',
    leaveOutFiles: "move such files out of the web folder, or name them in the WAR plugin's packagingExcludes",
    buildFor: (java: number) => `set maven.compiler.release to ${java} in pom.xml`,
  },
  gradle: {
    add: (library: string) => `add ${library} to the dependencies of the Gradle build`,
    leaveOutJar: 'declare it as providedCompile in the Gradle build',
    leaveOutFiles: 'move such files out of the web folder, or exclude them in the war task',
    buildFor: (java: number) => `set options.release to ${java} in the Gradle build`,
  },
  other: {
    add: (library: string) => `build the WAR with ${library} in WEB-INF/lib`,
    leaveOutJar: 'build the WAR without it',
    leaveOutFiles: 'build the WAR without such files',
    buildFor: (java: number) => `build the WAR for Java ${java}`,
  },
}

export const howToSupply = (library: string, builder: Builder): string =>
  `${HOW_TO[builder].add(library)}; or, if the server provides it, name it in classpath`

export const howToReplace = ({ replacement, library }: JdkRemoval, builder: Builder): string =>
  [replacement, library && HOW_TO[builder].add(library)].filter(Boolean).join(', or ')
