import path from 'node:path'
import { builderOf, howToSupply } from '../checks/builder.js'
import { replacementIn } from '../checks/replacements.js'
import type { Settings } from '../settings/settings.js'
import { badSetting } from '../support/errors.js'
import { readText } from '../support/files.js'
import { type Finding, finding } from '../support/finding.js'
import { lineAt, splitLines } from '../support/text.js'
import { type Line, LINES, otherApiOf } from '../toolchain/lines.js'
import { textOfResource } from '../webapp/application.js'
import { placeInText } from '../webapp/source-line.js'
import type { CompilerInput } from './job.js'
import type { Problem } from './units.js'

const LOCATED = /(?:^|\s)(\/.*?) \(line: \[(\d[\d,]*)\], column: \[[\d,-]+\]\) (?!.*\(line: \[)([^]*)/s
/** Jasper takes any uri without a scheme for the path of a jar. */
const UNKNOWN_URI = /^Unable to get JAR resource \[(?:.*?\/(?=jakarta\.tags\.))?([^\]]+(?<!\.jar))\].*FileNotFound.*/
const PAGE_HINT = 'mend the page; if it is no longer used, delete it or name it in compile.exclude'

/** Of javac's warnings, only deprecations become findings, and only on request. */
export function sourceFinding(
  [kind, code = '', file, line, text = '']: string[],
  { application, settings, tomcat }: CompilerInput,
): Finding[] {
  const source = application.tree.sources.find(({ path }) => path === file)
  const place =
    source && Number(line) > 0
      ? placeInText(source.name, readText(source.path), Number(line))
      : { file: source?.name ?? 'WEB-INF/classes' }
  const message = splitLines(text)
    .map((part) => part.trim().replace(/\s+/g, ' '))
    .filter((part) => !part.startsWith('location:'))
    .join(', ')
  const hint = replacementIn(text) ?? apiHint(message, tomcat) ?? sourceHint(code, settings)
  if (kind === 'ERROR') return [finding('java-error', place, message, hint)]
  const isAskedFor = settings.get('compile.deprecation') && code.includes('warn.has.been.deprecated')
  return isAskedFor
    ? [finding('java-deprecation', place, message, 'use its replacement, or turn compile.deprecation off')]
    : []
}

function sourceHint(code: string, settings: Settings): string {
  if (code.includes('doesnt.exist')) return howToSupply('its jar', builderOf(settings))
  if (code.includes('package.not.visible'))
    return 'since Java 9 the JDK keeps this package to itself: use a public class, or remove the import if it is unused'
  if (!code.includes('not.supported.in.source')) return 'mend the source'
  return settings.get('compile.release') ? 'raise compile.release' : 'choose a newer JDK with java.home'
}

/** javac refused its options before it read any source. */
export function refusal([type = '', message]: string[], { jdk }: CompilerInput): Error {
  if (type.includes('Charset'))
    return badSetting(
      `compile.encoding "${message}" is no encoding that Java knows`,
      'write one such as UTF-8 or windows-1252',
    )
  return badSetting(
    `JDK ${jdk.version} cannot compile so: ${message?.replace(/^error: /, '')}`,
    'change compile.release, or choose another JDK with java.home',
  )
}

/** When an included file compiles in other pages, its error is reported at the page that includes it. */
export function pageFinding(problem: Problem, input: Omit<CompilerInput, 'jdk'>): Finding {
  const found = findingWhereItLies(problem, input)
  const includer = input.application.resources.get(problem.includer ?? '')
  if (!includer || includer.file === found.file) return found
  const text = textOfResource(includer)
  const offset = text.indexOf(path.posix.basename(found.file))
  const line = offset < 0 ? undefined : lineAt(text, offset)
  const place = placeInText(includer.file, text, line)
  const where = found.line ? `${found.file}:${found.line}` : found.file
  const hint = found.hint === PAGE_HINT ? `mend this page: ${found.file} compiles elsewhere` : found.hint
  return finding(
    'page-error',
    place,
    `${found.message.replace(/\.$/, '')} (at ${where}, which ${includer.file} includes)`,
    hint,
  )
}

function findingWhereItLies(problem: Problem, { application, settings, tomcat }: Omit<CompilerInput, 'jdk'>): Finding {
  const [, file = problem.file, statedLine, reason = problem.message] = LOCATED.exec(problem.message) ?? []
  const resource = application.resources.get(file)
  const text = resource ? textOfResource(resource) : ''
  const isTooLarge = /exceeding the 65535 bytes limit|[Tt]oo many constants|too large/.test(reason)
  const stated = statedLine ? Number(statedLine.replaceAll(',', '')) : problem.line
  const line = isTooLarge ? undefined : Math.max(stated, 0) || guessLine(text, reason)
  const place = placeInText(resource?.file ?? file.replace(/^\//, ''), text, line)
  if (isTooLarge) {
    const hint =
      'move parts into <jsp:include> pages or tag files; or give the servlet jsp the init-params mappedfile=false and trimSpaces=true in web.xml, which make less code'
    return finding(
      'page-too-large',
      place,
      `${place.file} is too large: one Java method may hold 65,535 bytes of code`,
      hint,
    )
  }
  const [cause = ''] = splitLines(problem.cause)
  const isNews =
    /NoClassDefFound|ClassNotFound|UnsupportedClassVersion|SAXParse/.test(problem.cause) &&
    !reason.includes(cause.replace(/^[\w.]+(Exception|Error): /, ''))
  const message = (isNews ? `${reason} (${cause})` : reason)
    .replace(/^org\.apache\.jasper\.JasperException: /, '')
    .replace(UNKNOWN_URI, 'no TLD has the uri [$1]')
  const taglibHint = /absolute uri|Unable to find taglib|Unable to get JAR resource/.test(reason)
    ? howToSupply("the tag library's jar", builderOf(settings))
    : undefined
  return finding(
    'page-error',
    place,
    message,
    replacementIn(reason) ??
      apiHint(`${message} ${/cannot be resolved|Only a type/.test(reason) ? place.source : ''}`, tomcat) ??
      taglibHint ??
      PAGE_HINT,
  )
}

/** Jasper gives no line for an import or a taglib, but names it. */
function guessLine(text: string, message: string): number {
  const names = [...message.matchAll(/\[([^\]]+)\]|([\w$]+(?:\.[\w$]+)+)|The import (\w+)/g)].map(
    (match) => match[1] ?? match[2] ?? match[3] ?? '',
  )
  return lineAt(text, names.map((name) => text.indexOf(name)).find((offset) => offset >= 0) ?? 0)
}

/** Gives a hint if the message names the Servlet API that this Tomcat lacks. */
export function apiHint(message: string, { line }: CompilerInput['tomcat']): string | undefined {
  const wrong = otherApiOf(line)
  // The annotations of javax have other homes too: the JDK had some, and libraries have others.
  const annotations = wrong === 'javax' ? 'annotation[./](security|sql)' : 'annotation'
  const names = new RegExp(`${wrong}[./](servlet|el\\b|websocket|${annotations})|import ${wrong} cannot`)
  return names.test(message) ? otherApiHint(line) : undefined
}

export function otherApiHint(line: Line): string {
  const [right, wrong] = [LINES[line].api, otherApiOf(line)]
  const waysOut =
    wrong === 'javax'
      ? 'set convert=jakarta to have tcd convert it, change the imports and libraries, or set tomcat.version=9'
      : 'change the imports and libraries, or set tomcat.version=10.1'
  return `Tomcat ${line} has ${right}.*, not ${wrong}.*: ${waysOut}`
}
