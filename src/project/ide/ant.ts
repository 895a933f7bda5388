import path from 'node:path'
import { type Element, select } from '../../formats/xml.js'
import { splitPaths } from '../../settings/values.js'
import { isFile, namesIn, relativePath } from '../../support/files.js'
import { filesOfProject, sourceOfClass } from '../model/paths.js'
import { AntBuild } from './ant-build.js'
import { AntWar, type Part } from './ant-war.js'
import { CLASSES, isServerApi, LIB, placeIn, type ProjectLayout } from './layout.js'

/** Tasks that are followed, or that put nothing into a WAR. */
const KNOWN_TASK =
  /^(javac|copy|jar|war|mkdir|delete|property|path|echo|echoproperties|tstamp|available|condition|fail|taskdef|javadoc|junit|junitreport|description)$/
/** A folder that gives no more files than this, and keeps others back, has them named one by one. */
const FEW_FILES = 3

export const isAnt = (folder: string): boolean => isFile(path.join(folder, 'build.xml'))

export function readAnt(layout: ProjectLayout): void {
  const project = layout.xml('build.xml', layout.basedir, 'project')
  const build = project && new AntBuild(layout, project)
  if (!build) return
  const compilers = build.tasks.filter(({ name }) => name === 'javac')
  for (const task of build.war ? compilers : select(project, 'target/javac'))
    for (const name of ['release', 'source', 'target'])
      layout.addJavaLevel(build.value(task, name) ?? build.property(`ant.build.javac.${name}`))
  if (!build.war) return

  const war = new AntWar(build, layout.basedir, build.war)
  addParts(layout, war.parts)
  layout.encoding = compilers.map((task) => build.value(task, 'encoding')).find(Boolean)
  for (const jar of [...war.compilers].flatMap((task) => classPathOf(build, task)))
    if (!isServerApi(jar) && !build.isOutput(jar)) layout.addJar(jar, jar, false)

  const [target, ...others] = build.warTargets
  const otherTasks = build.tasks.filter(({ name }) => !KNOWN_TASK.test(name)).map(({ name }) => `runs <${name}>`)
  const unsupported = [...new Set([...war.unsupported, ...otherTasks])]
  if (unsupported.length > 0)
    layout.problems.push(
      `the WAR may differ from Ant's, as build.xml ${unsupported.join('; ')}: to have Ant build it, set build.command=ant ${target} in place of the settings that name files`,
    )
  if (others.length > 0)
    layout.problems.push(
      `build.xml packs several WARs, and the settings follow the target ${target}: for another, set build.command=ant ${others[0]} in place of the settings that name files`,
    )
}

function addParts(layout: ProjectLayout, parts: Part[]): void {
  const names = parts.flatMap(({ files }) => [...files.keys()])
  const filesInWar = new Set(names)
  const atTop = parts.filter(({ place }) => place === '').sort((a, b) => b.files.size - a.files.size)
  const holdsWebInf = ({ files }: Part): boolean => [...files.keys()].some((name) => name.startsWith('WEB-INF/'))
  layout.webapp ??= (atTop.find(holdsWebInf) ?? atTop[0])?.folder

  for (const { folder, place, files } of parts) {
    const all = place === undefined ? [] : filesOfProject(folder, folder === layout.basedir)
    const isWhole = files.size === all.length
    const isSources = place === CLASSES && (isWhole || [...files.keys()].some((name) => name.endsWith('.java')))
    const isWanted = folder === layout.webapp || isSources || layout.sources.has(folder) || isWhole
    if (place === undefined || (!isWanted && (place === LIB || files.size <= FEW_FILES))) {
      for (const [name, file] of files) layout.addContent(file, name)
      continue
    }
    if (isSources) layout.addSources(folder, folder, 'build.xml')
    else layout.addContent(folder, place)
    // The project's root also holds hidden folders and the build's output, which `all` lacks.
    const present = [
      ...all.map((file) => relativePath(folder, file)),
      ...(folder === layout.basedir ? namesIn(folder) : []),
    ]
    for (const name of present.map((each) => placeIn(place, each)))
      if (!filesInWar.has(name) && !filesInWar.has(sourceOfClass(name))) layout.exclude(outermostUnused(name, names))
  }
}

/** Gives the outermost folder of `name`, or else the file itself, of which the WAR holds nothing. */
function outermostUnused(name: string, namesInWar: string[]): string | undefined {
  const segments = name.split('/')
  return segments
    .map((_, index) => segments.slice(0, index + 1).join('/'))
    .filter((place) => !['WEB-INF', CLASSES, LIB].includes(place))
    .find((place) => !namesInWar.some((each) => each === place || each.startsWith(`${place}/`)))
}

/** Gives the jars of a task's class path that are on this disk. */
function classPathOf(build: AntBuild, element: Element, seen = new Set<Element>()): string[] {
  if (seen.has(element)) return []
  seen.add(element)
  const set = element.name === 'fileset' ? build.fileSet(element) : undefined
  const listed = splitPaths(build.value(element, 'classpath', 'path', 'location') ?? '')
  const files = set ? filesOfProject(set.folder, false).filter(set.selects) : listed.map((each) => build.resolve(each))
  const referred = build.withId(build.value(element, 'refid', 'classpathref'))
  const inner = [...element.children, ...(referred ? [referred] : [])]
  return [
    ...files.filter((file) => file.endsWith('.jar') && isFile(file)),
    ...inner.flatMap((each) => classPathOf(build, each, seen)),
  ]
}
