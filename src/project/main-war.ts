import path from 'node:path'
import { fileURLToPath } from 'node:url'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import { contains, isFile, isFolder, namesIn, realPath, relativePath } from '../support/files.js'
import type { Plan } from './plan.js'
import { moduleOf } from './project.js'

/** What one good run of the tool left. */
export interface ToolOutput {
  log: string[]
  /** The project's files after it. */
  files: string[]
  wrote(file: string): boolean
}

/** A WAR that the tool says is part of its build. */
interface Reported {
  file: string
  /** The Gradle task or the Maven execution that makes it. */
  maker: string
  moduleFolder?: string
}

const MAIN_MAKERS = /^(default-war|war|bootWar)$/

const isSameFile = (a: string, b: string): boolean => realPath(a) === realPath(b)

/** Whether a WAR's name is another's with a classifier, as shop-dev.war is beside shop.war. */
const isVariantOf = (file: string, base: string): boolean => file.startsWith(base.replace(/\.war$/i, '-'))

const preferring = <T>(all: T[], test: (each: T) => boolean): T[] => (all.some(test) ? all.filter(test) : all)

/** The application that the tool has just built. The tool is asked; only a silent one is judged by its files. */
export function mainWar(plan: Plan, settings: Settings, output: ToolOutput): string {
  const named = settings.isSet('webapp') ? settings.get('webapp') : undefined
  const reported = [...reportedByMaven(output.log, plan), ...reportedByGradle(output.log)].filter(({ file }) =>
    isFile(file),
  )
  const found = reported.length > 0 ? mainOf(reported, plan) : foundOnDisk(plan, output)

  if (named && isFile(named)) {
    const isBuilt = output.wrote(named) || reported.some(({ file }) => isSameFile(file, named))
    // A new version gives the WAR a new name, and leaves the old one beside it.
    const successors = found.filter((file) => reported.length > 0 || output.wrote(file))
    const isReplaced =
      isOutput(named, plan) && successors.some((file) => isSameFile(path.dirname(file), path.dirname(named)))
    if (isBuilt || !isReplaced) return named
  }
  if (named && isFolder(named) && !plan.tool && !found.some((file) => output.wrote(file))) return named

  const shown = (file: string): string => relativePath(realPath(settings.basedir), realPath(file))
  const [first, ...others] = found
  if (!first)
    throw new TcdError(
      'no-war-built',
      `${plan.name} succeeded, but built no WAR${named ? ` at ${shown(named)}` : ''}`,
      'have it build one (<packaging>war</packaging> in a POM, the plugin "war" in Gradle); if it writes one elsewhere, name that in webapp',
    )
  if (others.length === 0) return first
  throw new TcdError(
    'several-wars',
    `${plan.name} left several WARs, and none is the main one: ${found.map(shown).sort().join(', ')}`,
    'name one in webapp, or its module in build.tool.module',
  )
}

function reportedByMaven(log: string[], { project }: Plan): Reported[] {
  let execution = ''
  return log.flatMap((line) => {
    execution = /--- \S+ \((.+)\) @ \S+ ---/.exec(line)?.[1] ?? execution
    const file = /\[INFO\] Building war: (.+)/.exec(line)?.[1]
    if (!file) return []
    const holder = project?.modules.find(({ output }) => contains(output, file)) ?? (project && moduleOf(project, file))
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

function mainOf(reported: Reported[], { module }: Plan): string[] {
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

const outputsOf = ({ project, module }: Plan): string[] =>
  (module ? [module] : (project?.modules ?? [])).map(({ output }) => output)

const isOutput = (file: string, plan: Plan): boolean => outputsOf(plan).some((output) => contains(output, file))

function foundOnDisk(plan: Plan, output: ToolOutput): string[] {
  const inOutputs = outputsOf(plan)
    .flatMap((output) => [output, path.join(output, 'libs')])
    .flatMap((folder) => namesIn(folder).map((name) => path.join(folder, name)))
  const wars = [...new Set([...inOutputs, ...output.files])].filter((file) => /\.war$/i.test(file) && isFile(file))
  const likeliest = (files: string[]): string[] =>
    preferring(
      preferring(files, (file) => isOutput(file, plan)),
      isNotPlain,
    )
  const written = withoutVariants(likeliest(wars.filter((file) => output.wrote(file))))
  // Maven always writes its WAR. Other tools leave one alone that is up to date, even while they write its variant.
  if (plan.tool === 'maven') return written
  if (written.length === 0) return likeliest(wars)
  return [...written, ...wars.filter((base) => written.some((file) => isVariantOf(file, base)))]
}
