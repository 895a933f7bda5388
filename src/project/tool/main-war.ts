import path from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Settings } from '../../settings/settings.js'
import { TcdError } from '../../support/errors.js'
import { contains, isFile, isFolder, pathsIn, realPath, relativePath } from '../../support/files.js'
import { innermost } from '../model/paths.js'
import type { BuildCommand } from './command.js'
import type { ToolOutput } from './run.js'

/** A WAR that the tool says is part of its build. */
interface Reported {
  file: string
  /** The Gradle task or the Maven execution that makes it. */
  maker: string
  moduleFolder?: string
}

const MAIN_MAKERS = /^(default-war|war|bootWar)$/

const isSameFile = (a: string, b: string): boolean => realPath(a) === realPath(b)

/** Tells whether a WAR's name is another's with a classifier, as shop-dev.war is beside shop.war. */
const isVariantOf = (file: string, base: string): boolean => file.startsWith(base.replace(/\.war$/i, '-'))

const preferring = <T>(all: T[], test: (each: T) => boolean): T[] => (all.some(test) ? all.filter(test) : all)

/** Gives the application that the tool has just built. The tool is asked; only a silent one is judged by its files. */
export function mainWar(command: BuildCommand, settings: Settings, output: ToolOutput): string {
  const named = settings.stated('webapp')
  const reported = [...reportedByMaven(output.log, command), ...reportedByGradle(output.log)].filter(({ file }) =>
    isFile(file),
  )
  const found = reported.length > 0 ? mainOf(reported, command) : foundOnDisk(command, output)

  if (named && isFile(named)) {
    const isBuilt = output.wrote(named) || reported.some(({ file }) => isSameFile(file, named))
    // A new version gives the WAR a new name, and leaves the old one beside it.
    const successors = found.filter((file) => reported.length > 0 || output.wrote(file))
    const isReplaced =
      isOutput(named, command) && successors.some((file) => isSameFile(path.dirname(file), path.dirname(named)))
    if (isBuilt || !isReplaced) return named
  }
  if (named && isFolder(named) && !command.tool && !found.some((file) => output.wrote(file))) return named

  const shown = (file: string): string => relativePath(realPath(settings.basedir), realPath(file))
  const [first, ...others] = found
  if (!first)
    throw new TcdError(
      'no-war-built',
      `${command.name} succeeded, but built no WAR${named ? ` at ${shown(named)}` : ''}`,
      'have it build one (<packaging>war</packaging> in a POM, the plugin "war" in Gradle); if it writes one elsewhere, name that in webapp',
    )
  if (others.length === 0) return first
  throw new TcdError(
    'several-wars',
    `${command.name} left several WARs, and none is the main one: ${found.map(shown).sort().join(', ')}`,
    'name one in webapp, or its module in build.tool.module',
  )
}

/** Gives the id of the plugin execution that a line of Maven's log begins. */
export const executionIn = (line: string): string | undefined => /--- \S+ \((.+)\) @ \S+ ---/.exec(line)?.[1]

function reportedByMaven(log: string[], { project }: BuildCommand): Reported[] {
  const modules = project?.modules ?? []
  let execution = ''
  return log.flatMap((line) => {
    execution = executionIn(line) ?? execution
    const file = /\[INFO\] Building war: (.+)/.exec(line)?.[1]
    if (!file) return []
    const holder = modules.find(({ output }) => contains(output, file)) ?? innermost(modules, file)
    return [{ file, maker: execution, moduleFolder: holder?.isWar ? holder.folder : undefined }]
  })
}

/** These lines come from jvm/gradle/report-wars.gradle. */
function reportedByGradle(log: string[]): Reported[] {
  return log.flatMap((line) => {
    const [, maker = '', folder = '', file] = /^tcd-war (.+) (file:\S+) (file:\S+)$/.exec(line) ?? []
    return file ? [{ file: fileURLToPath(file), maker, moduleFolder: fileURLToPath(folder) }] : []
  })
}

function mainOf(reported: Reported[], { module }: BuildCommand): string[] {
  const own = reported.filter(({ moduleFolder }) => !module || !moduleFolder || isSameFile(moduleFolder, module.folder))
  const located = module ? preferring(own, ({ moduleFolder }) => moduleFolder !== undefined) : own
  const main = preferring(located, ({ maker }) => MAIN_MAKERS.test(maker))
  const files = [...new Set(main.map(({ file }) => file))]
  // Spring Boot makes two WARs, and gives the lesser one a classifier.
  const isBoot = main.some(({ maker }) => maker === 'bootWar')
  return isBoot ? withoutVariants(preferring(files, isNotPlain)) : files
}

const isNotPlain = (file: string): boolean => !file.endsWith('-plain.war')

const withoutVariants = (files: string[]): string[] =>
  files.filter((file) => !files.some((other) => isVariantOf(file, other)))

const outputsOf = ({ project, module }: BuildCommand): string[] =>
  (module ? [module] : (project?.modules ?? [])).map(({ output }) => output)

const isOutput = (file: string, command: BuildCommand): boolean =>
  outputsOf(command).some((output) => contains(output, file))

function foundOnDisk(command: BuildCommand, output: ToolOutput): string[] {
  const inOutputs = outputsOf(command)
    .flatMap((output) => [output, path.join(output, 'libs')])
    .flatMap(pathsIn)
  const wars = [...new Set([...inOutputs, ...output.files])].filter((file) => /\.war$/i.test(file) && isFile(file))
  const likeliest = (files: string[]): string[] =>
    preferring(
      preferring(files, (file) => isOutput(file, command)),
      isNotPlain,
    )
  const written = withoutVariants(likeliest(wars.filter((file) => output.wrote(file))))
  // Maven always writes its WAR. Other tools leave one alone that is up to date, even while they write its variant.
  if (command.tool === 'maven') return written
  if (written.length === 0) return likeliest(wars)
  return [...written, ...wars.filter((base) => written.some((file) => isVariantOf(file, base)))]
}
