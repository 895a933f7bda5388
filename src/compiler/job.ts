import fs from 'node:fs'
import path from 'node:path'
import { withClassFile } from '../formats/class-file.js'
import { type Element, select } from '../formats/xml.js'
import { zipOf } from '../formats/zip-writer.js'
import { withZip } from '../formats/zip.js'
import type { Settings } from '../settings/settings.js'
import { escapeXml } from '../support/text.js'
import { requireFileNames } from '../support/file-names.js'
import { contentsBelow, isFile, writeFile } from '../support/files.js'
import type { Jdk } from '../toolchain/jdk.js'
import { classPathOf, type Tomcat, tomcatJars } from '../toolchain/tomcat.js'
import { type Application, effectiveDescriptorsOf } from '../webapp/application.js'
import { parametersOf, withDefaults } from '../webapp/descriptor.js'
import { type Library, libraryOf, urisIn } from '../webapp/library.js'
import { inScanOrder } from '../webapp/ordering.js'
import type { JspServlet, JspSetup, Page } from '../webapp/pages.js'
import { effectiveVersion } from '../webapp/servlet-api.js'
import { CLASSES } from '../webapp/tree.js'
import type { WorkerRecord } from './worker.js'

export interface CompilerInput {
  application: Application
  /** The server provides these jars and folders besides Tomcat's own. */
  provided: Library[]
  setup: JspSetup
  settings: Settings
  tomcat: Tomcat
  jdk: Jdk
}

export interface Folders {
  /** Jasper writes its Java and its classes here. */
  generated: string
  /** javac writes its classes here. */
  compiled: string
  /** WEB-INF/classes is copied here, since the original may hold excluded files and lack those of overlays. */
  classes: string
}

const each = (kind: string, values: string[]): WorkerRecord[] => values.map((value) => [kind, value])

export const foldersIn = (scratch: string): Folders => ({
  generated: path.join(scratch, 'generated'),
  compiled: path.join(scratch, 'compiled'),
  classes: path.join(scratch, 'classes'),
})

export function fillFolders(folders: Folders, { tree }: Application, compiled: Iterable<[string, Buffer]>): void {
  for (const folder of [folders.generated, folders.compiled, folders.classes]) fs.mkdirSync(folder, { recursive: true })
  const names = [...tree.files.values(), ...tree.sources].map(({ name }) => name)
  requireFileNames(
    folders.classes,
    names.filter((name) => name.startsWith(CLASSES)),
  )
  for (const [name, content] of compiled) writeFile(path.join(folders.compiled, name), content)
  for (const file of tree.files.values()) {
    if (file.name.startsWith(CLASSES))
      writeFile(path.join(folders.classes, file.name.slice(CLASSES.length)), fs.readFileSync(file.path))
  }
}

/** Where case is ignored, javac writes one class over another whose name differs only in that, and says nothing. */
export function compiledClasses({ compiled }: Folders): Map<string, Buffer> {
  const classes = contentsBelow(compiled)
  for (const [name, content] of classes) {
    const ownName = withClassFile(content, (file) => `${file.name}.class`)
    if (ownName && ownName !== name) requireFileNames(compiled, [name, ownName].sort())
  }
  return classes
}

/** Each jar is sent with its packages, so that jvm/worker/ClassPath.java opens only those that it needs. */
export function commonJob(
  { application, provided, tomcat }: CompilerInput,
  folders: Folders,
  withSources: boolean,
): WorkerRecord[] {
  const jars = [...application.libraries, ...provided].filter(({ damage }) => !damage)
  const own = tomcatJars(tomcat).map((jar) => libraryOf(path.basename(jar), jar))
  // Tomcat hides a Servlet API that the application bundles, so its own comes first.
  const isApi = ({ name }: Library): boolean => /(servlet|jsp|el|websocket(-client)?)-api\.jar$/.test(name)
  const entryOf = (jar: Library, index: number): WorkerRecord => {
    const listed = jar.metadata.filter((name) => /^META-INF\/(services|org\.apache\.jasper)\//.test(name))
    const file =
      withSources && jar.hasOddNames ? copyForJavac(jar, path.join(folders.generated, `../${index}.jar`)) : jar.path
    return isFile(file) ? ['classpath', file, `|${[...jar.packages(), ...listed].join('|')}|`] : ['classpath', file]
  }
  return [
    ...own.filter(isApi).map(entryOf),
    ...each('classpath', [folders.compiled, folders.classes]),
    ...[...jars, ...own.filter((jar) => !isApi(jar))].map(entryOf),
  ]
}

/** javac refuses a jar with an entry such as "./", though a JVM runs it, so it gets a copy without those entries. */
function copyForJavac(jar: Library, copy: string): string {
  const entries = withZip(jar.path, (zip) =>
    zip.entries
      .filter(({ name }) => !/(^|\/)\.\.?(\/|$)/.test(name))
      .map((entry) => [entry.name, zip.readPacked(entry)] as const),
  )
  writeFile(copy, zipOf(entries))
  return copy
}

const levelOptions = (level: string, jdk: Jdk): string[] =>
  jdk.major > 8 ? ['--release', level] : ['-source', level, '-target', level]

export function sourcesJob({ application, settings, jdk }: CompilerInput, folders: Folders): WorkerRecord[] {
  const level = settings.get('compile.release')
  const processors = classPathOf(settings, 'compile.processors')
  const options = [
    ...['-parameters', '-implicit:none', '-Xmaxerrs', '10000', '-Xmaxwarns', '10000'],
    // Without these, javac stops before it has looked at every class.
    ...['-XDshould-stop.ifError=FLOW', '-XDshouldStopPolicyIfError=FLOW'],
    settings.get('compile.debug') ? '-g' : '-g:none',
    ...(settings.get('compile.deprecation') ? ['-deprecation'] : []),
    ...(processors.length === 0 ? ['-proc:none'] : []),
    ...(level === undefined ? [] : levelOptions(`${level}`, jdk)),
  ]
  const sources = application.tree.sources.filter(({ name }) => !name.endsWith('module-info.java'))
  return [
    ['encoding', settings.get('compile.encoding')],
    ['output', folders.compiled],
    ['scratch', folders.generated],
    ...each('javac', options),
    ...each('processor', processors),
    ...each(
      'source',
      sources.map((source) => source.path),
    ),
  ]
}

/** `jasper.*` stands for the init-params that the server gives its servlet `jsp`. */
const optionsOf = ({ inherits, options }: JspServlet, settings: Settings): [string, string][] =>
  Object.entries({ ...(inherits && settings.jasperOptions()), ...options }).filter(
    ([name]) => !/^(dumpSmap|jspFile)$/.test(name),
  )

export function pageRecord({ path, servlet }: Page, { setup, settings }: CompilerInput): WorkerRecord {
  return servlet === setup.main ? ['page', path] : ['page', path, servlet.name, ...optionsOf(servlet, settings).flat()]
}

/** These records decide how every page is translated. They hold no path, since they are part of a cache key. */
export function jasperConfiguration({ application, setup, settings, tomcat }: CompilerInput): WorkerRecord[] {
  const roots = effectiveDescriptorsOf(application)
  const descriptors = roots
    .map(jspConfigOf)
    .filter(Boolean)
    .map((config) => `<web-app><jsp-config>${config}</jsp-config></web-app>`)
  const parameters = Object.entries(parametersOf(roots, 'context-param')).filter(([name]) =>
    name.startsWith('org.apache.jasper.compiler.'),
  )
  return [
    ['version', effectiveVersion(application.webXml, tomcat.line)],
    ...each('descriptor', descriptors),
    ...parameters.map((pair): WorkerRecord => ['parameter', ...pair]),
    ...optionsOf(setup.main, settings).map((pair): WorkerRecord => ['option', ...pair]),
  ]
}

export function jasperJob(input: CompilerInput, folders: Folders): WorkerRecord[] {
  const { application, provided } = input
  const taglibsOf = (jar: Library, served: string): WorkerRecord[] =>
    urisIn(jar).map((tld) => ['taglib', jar.path, served, ...(tld as string[])])
  return [
    ['generated', folders.generated],
    ...jasperConfiguration(input),
    ...inScanOrder(application.libraries).flatMap((jar) => taglibsOf(jar, `/${jar.name}`)),
    ...provided.flatMap((jar) => taglibsOf(jar, '')),
    ...[...application.resources].map(([served, { path: file, entry }]): WorkerRecord => [
      'resource',
      served,
      file,
      ...(entry ? [entry] : []),
    ]),
  ]
}

/** Gives the part of a descriptor that Jasper reads, without the placeholders that only the server can fill. */
function jspConfigOf(root: Element): string {
  const write = ({ name, text, children }: Element): string =>
    `<${name}>${escapeXml(withDefaults(text))}${children.map(write).join('')}</${name}>`
  const parts = [...select(root, 'taglib'), ...select(root, 'jsp-config').flatMap(({ children }) => children)]
  return parts.map(write).join('')
}
