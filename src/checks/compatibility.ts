import path from 'node:path'
import { type Finding, finding, type Findings } from '../support/finding.js'
import { LINES } from '../toolchain/lines.js'
import { type Application, scannedJarsOf } from '../webapp/application.js'
import { findClass, type Library } from '../webapp/library.js'
import { apisOffered, userClassesOf } from '../webapp/servlet-api.js'
import { HOW_TO } from './builder.js'
import type { CheckOptions, ClassPath } from './class-path.js'
import { placeOfClass } from './declarations.js'
import { wrongApi } from './other-api.js'

/** Many libraries have a class or two for a Servlet API that they can do without. */
const SHARE_THAT_MATTERS = 0.2

export function* checkCompatibility(application: Application, classPath: ClassPath, options: CheckOptions): Findings {
  for (const { name, damage } of application.libraries) {
    if (damage)
      yield finding(
        'unreadable-file',
        { file: name },
        `the jar cannot be read: ${damage}`,
        'build or download it again (with Git LFS, run "git lfs pull")',
      )
  }
  if (!options.awaitsConversion) yield* ownApi(application, classPath)
  yield* librariesApi(application, classPath, options)
  yield* tooNew(application, options)
  yield* duplicates(application.libraries)
}

const API_CLASSES = ['Servlet', 'jsp.JspPage'].flatMap((name) => [`javax.servlet.${name}`, `jakarta.servlet.${name}`])

const levelOf = (library: Library): number => library.summary().javaLevel

function* ownApi(application: Application, classPath: ClassPath): Findings {
  const { line, otherApi, isConverted } = classPath
  const classes = userClassesOf(application)
  const starters = application.libraries.filter((library) => apisOffered(library).join() === otherApi)
  const isStartedByOtherApi = (name: string): boolean =>
    starters.includes(classPath.libraryOf(name) as Library) && Boolean(classPath.get(name)?.apis.includes(otherApi))
  const usesRightApi = classes.some(({ apis }) => apis.includes(LINES[line].api))
  const isBundled = classPath.get(`${otherApi}.servlet.Servlet`) !== undefined
  const files = new Set<string>()
  for (const type of classes.filter(({ apis }) => !apis.includes(LINES[line].api))) {
    const inherits = classPath.isOfOtherApi(type.name) || classPath.ancestry(type.name).names.some(isStartedByOtherApi)
    const file = type.file.name.replace(/\$.*/, '.class')
    if ((!type.apis.includes(otherApi) && !inherits) || files.has(file)) continue
    files.add(file)
    // Tomcat minds a stray class only when something loads it; a source has to compile.
    const breaks =
      type.components.length > 0 ||
      (type.file.name.endsWith('.java') && !isBundled) ||
      (inherits && !usesRightApi && !isConverted)
    if (isConverted && !breaks) continue
    yield wrongApi(
      placeOfClass(type, new RegExp(`\\b${otherApi}\\.(servlet|websocket|el)\\b`)),
      type.name,
      line,
      breaks ? 'error' : 'warning',
    )
  }
}

function* librariesApi(
  application: Application,
  { otherApi, isConverted }: ClassPath,
  { line, awaitsConversion, builder }: CheckOptions,
): Findings {
  const scanned = scannedJarsOf(application)
  for (const library of application.libraries) {
    const place = { file: library.name }
    const bundled = API_CLASSES.find((name) => findClass([library], name))
    if (bundled) {
      yield finding(
        'bundled-servlet-api',
        place,
        `the jar holds the ${bundled.replace(/\.\w+$/, '')} API, which is the server's to provide`,
        HOW_TO[builder].leaveOutJar,
      )
      continue
    }
    const { apis, annotated, webApiShare } = library.summary()
    if (awaitsConversion || apis.length === 0 || apis.includes(LINES[line].api)) continue
    if (scanned.includes(library) && annotated.length > 0) yield wrongApi(place, 'the jar', line, 'error')
    else if (!isConverted && (apisOffered(library).includes(otherApi) || webApiShare >= SHARE_THAT_MATTERS))
      yield wrongApi(place, 'the jar', line, 'warning')
  }
}

function* tooNew({ classes, libraries }: Application, options: CheckOptions): Findings {
  const { java = Infinity, isJavaOfJdk, builder } = options
  const raise = isJavaOfJdk ? 'choose a JDK that new with java.home' : 'raise compile.release and use a JDK that new'
  const needing = (file: string, need: string, advice: string): Finding =>
    finding(
      'class-too-new',
      { file },
      `${need}, but the target is Java ${java}`,
      `${advice}; or, if the server runs a newer Java, ${raise}`,
    )
  const newer = classes.filter(({ javaLevel = 0 }) => javaLevel > java)
  const [first] = newer
  if (first) {
    const others = newer.length > 1 ? ` and ${newer.length - 1} more need` : ' needs'
    yield needing(first.file.name, `${first.name}${others} Java ${first.javaLevel}`, HOW_TO[builder].buildFor(java))
  }
  for (const library of libraries.filter((each) => levelOf(each) > java))
    yield needing(
      library.name,
      `the jar needs Java ${levelOf(library)}`,
      `take a release of it that is built for Java ${java}`,
    )
}

function* duplicates(libraries: Library[]): Findings {
  const identified = libraries.map((library) => {
    const [, stem, version] = /^(.+?)-(\d[\d.]*\d|\d)(?:[.-].*)?\.jar$/.exec(path.basename(library.name)) ?? []
    return { library, stem, version: library.coordinates?.version ?? version, id: library.coordinates?.id }
  })
  for (const [index, { library, stem, version, id }] of identified.entries()) {
    const isSame = (other: (typeof identified)[number]): boolean =>
      other.version !== version &&
      (id && other.id ? id === other.id : stem !== undefined && stem === other.stem) &&
      overlap(library, other.library)
    const other = identified.slice(0, index).find(isSame)
    if (!other) continue
    const message = `${path.basename(other.library.name)} and ${path.basename(library.name)} are two versions of one library`
    yield finding(
      'duplicate-library',
      { file: library.name },
      message,
      'remove one: which of them Tomcat loads can differ from server to server',
    )
  }
}

/** Two libraries may share a name, as the two Jacksons' do, and nothing else. */
function overlap(one: Library, other: Library): boolean {
  const [packages, others] = [one.packages(), other.packages()]
  return packages.size === 0 || others.size === 0 || [...others].some((name) => packages.has(name))
}
