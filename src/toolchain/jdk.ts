import fs from 'node:fs'
import path from 'node:path'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import { isFile, realPath } from '../support/files.js'
import { keyOf } from '../support/hash.js'
import { splitLines } from '../support/text.js'
import { type Line, LINES } from './lines.js'
import { type Ended, findOnPath, runProgram } from './programs.js'

export interface Jdk {
  home: string
  origin: string
  version: string
  major: number
  /** Differs between any two builds of a JDK, and not between two copies of one. */
  identity: string
}

const GET_ONE =
  'install a JDK (https://adoptium.net, "apt install default-jdk-headless", "brew install openjdk" or ' +
  '"winget install EclipseAdoptium.Temurin.21.JDK"), and point JAVA_HOME or the setting java.home at it'

export const jdkProgram = (home: string, name: string): string =>
  path.join(home, 'bin', process.platform === 'win32' ? `${name}.exe` : name)

/** Finds a JDK by its files alone, so that a build with nothing to do starts no JVM. */
export async function findJdk(settings: Settings): Promise<Jdk> {
  const configured = settings.get('java.home')
  if (configured) {
    const jdk = jdkAt(configured, 'java.home')
    if (jdk) return jdk
    throw new TcdError('no-jdk', `java.home ${configured} is not a JDK: it has no bin/javac and release file`, GET_ONE)
  }
  const javac = findOnPath('javac', settings.env)
  const jdk =
    jdkAt(settings.env.JAVA_HOME, 'JAVA_HOME') ??
    jdkAt(javac && path.resolve(realPath(javac), '../..'), 'PATH') ??
    (await newestInstalled())
  if (!jdk) throw new TcdError('no-jdk', 'no JDK was found, and compiling needs one (a JRE is not enough)', GET_ONE)
  return jdk
}

async function newestInstalled(): Promise<Jdk | undefined> {
  const { default: jdkUtils } = await import('jdk-utils')
  const jdks = (await jdkUtils.findRuntimes()).flatMap(({ homedir }) => jdkAt(homedir, 'installed') ?? [])
  return jdks.sort((a, b) => b.major - a.major)[0]
}

function jdkAt(home: string | undefined, origin: string): Jdk | undefined {
  if (!home || !isFile(jdkProgram(home, 'javac'))) return undefined
  const releaseFile = path.join(home, 'release')
  // Debian's JDK 8 has no release file; only JDK 8 and older have tools.jar.
  const withoutFile = isFile(path.join(home, 'lib/tools.jar')) ? 'JAVA_VERSION="1.8"' : ''
  const description = isFile(releaseFile) ? fs.readFileSync(releaseFile, 'utf8') : withoutFile
  const version = /^JAVA_VERSION="?([^"\s]+)/m.exec(description)?.[1]
  return version ? { home, origin, version, major: javaMajor(version), identity: keyOf(description) } : undefined
}

export const javaMajor = (version: string): number => parseInt(version.replace(/^1\./, ''), 10)

export function jvmEnvironment(): NodeJS.ProcessEnv {
  const { _JAVA_OPTIONS: overriding, ...env } = process.env
  return {
    ...env,
    // In this variable the options still apply, but no longer override the language that tcd asks for.
    ...(overriding && { JAVA_TOOL_OPTIONS: `${env.JAVA_TOOL_OPTIONS ?? ''} ${overriding}` }),
    // Under the POSIX locale, or a Latin one, a JVM on Linux cannot open files with other letters in their names.
    ...(process.platform === 'linux' && { LC_ALL: 'C.UTF-8' }),
  }
}

const isAscii = (text: string): boolean => /^\p{ASCII}*$/u.test(text)

/**
 * On Windows a JVM gets its arguments in the system's code page, which may lack letters of the user's name. It does get
 * its working folder whole, so a path is given from there if that avoids such letters.
 */
export function pathArgument(file: string, cwd: string, paths: path.PlatformPath = path): string {
  if (paths.sep === '/' || isAscii(file)) return file
  const relative = paths.relative(cwd, file) || '.'
  return isAscii(relative) ? relative : file
}

export const classPathArgument = (entries: string[], cwd: string): string =>
  entries.map((entry) => pathArgument(entry, cwd)).join(path.delimiter)

export const runJdkProgram = (
  jdk: Jdk,
  name: string,
  args: string[],
  cwd: string,
  signal: AbortSignal,
): Promise<Ended> => runProgram(jdkProgram(jdk.home, name), args, { cwd, env: jvmEnvironment(), signal })

/** Finds the first line of a Java program's output that says what went wrong. */
export const reasonIn = (output: string): string =>
  splitLines(output).find((line) => line && !/Picked up|during initialization of/.test(line)) ?? output

export function assertRuns(jdk: Jdk, { line, version }: { line: Line; version: string }): void {
  if (jdk.major >= LINES[line].java) return
  throw new TcdError(
    'old-jdk',
    `Tomcat ${version} needs Java ${LINES[line].java}, but the JDK in ${jdk.home} is ${jdk.version}`,
    GET_ONE,
  )
}
