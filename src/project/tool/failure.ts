import { TcdError } from '../../support/errors.js'

const MOST_LINES_SHOWN = 80
const MAVEN_ADVICE =
  /^\[(INFO|WARNING)\]|^\[ERROR\]\s*($|(-> )?\[Help|To see the|Re-run|For more|After correcting|mvn )/
const CLASS_PATH_DUMP =
  /^(\[ERROR\] )?\s*(-{20,}|realm =|strategy =|urls\[\d+\] =|Number of foreign imports|import: Entry)/
const FAILED_PLUGIN = /Failed to execute goal [\w.-]+:([\w.-]+):([\w.-]+):.*/
const BROKEN_BY_JDK =
  /API incompatibility|Cannot access defaults field|InaccessibleObjectException|does not "opens |ExceptionInInitializerError|Unsupported class file major version|A required class was missing.*(javax\/(xml|activation|annotation)|sun\/)|(com\.sun|jdk\.tools):(jdk\.)?tools:jar/
/** These show the opposite fault, or one of an annotation processor. */
const OTHER_CAUSE = /UnsupportedClassVersionError|Fatal error compiling/

/** Versions that run on Maven 3.6.3 and on JDK 8 and later. */
const WORKING_VERSIONS: Record<string, string> = {
  'maven-assembly-plugin': '3.7.1',
  'maven-compiler-plugin': '3.14.1',
  'maven-dependency-plugin': '3.8.1',
  'maven-jar-plugin': '3.4.2',
  'maven-resources-plugin': '3.3.1',
  'maven-surefire-plugin': '3.5.6',
  'maven-war-plugin': '3.4.0',
}

const HINTS: [RegExp, string][] = [
  [/offline mode|for offline/, 'run once without --offline, so that the tool can fetch what it lacks'],
  [
    /(Source|Target) option \d+ is no longer supported|invalid (target|source) release|release version \d+ not supported|Unsupported class file major version|UnsupportedClassVersionError|Could not determine java version|RequireJavaVersion failed/,
    'the project is written for another JDK: choose that one with java.home, or change the release in the build file',
  ],
  [
    /wrapper\.(Download|Install|DefaultDownloader)|Failed to fetch|MavenWrapperMain|GradleWrapperMain/,
    "the project's wrapper could not get its tool: mend that, or name an installed one in build.command",
  ],
]

/** Gives the error for a tool that failed, with the part of its output that says why. */
export function buildFailure(tool: string, log: string[], code: number | null): TcdError {
  const lines = (mavenErrorsIn(log) ?? log).filter((line) => line.trim() && !/^\s+at [\w.$/]+[.(]/.test(line))
  const half = MOST_LINES_SHOWN / 2
  const shown =
    lines.length > MOST_LINES_SHOWN
      ? [...lines.slice(0, half), `… ${lines.length - MOST_LINES_SHOWN} more lines`, ...lines.slice(-half)]
      : lines
  const whole = log.join('\n')
  const hint = oldPluginHint(whole) ?? HINTS.find(([pattern]) => pattern.test(whole))?.[1]
  return new TcdError(
    'build-failed',
    [`${tool} ${code === null ? 'was killed' : `failed with exit code ${code}`}`, ...shown].join('\n  '),
    hint ?? 'mend what it reports; --verbose shows all of its output',
  )
}

function oldPluginHint(log: string): string | undefined {
  const [error = '', plugin = '', version = ''] = FAILED_PLUGIN.exec(log) ?? []
  if (!BROKEN_BY_JDK.test(error) || OTHER_CAUSE.test(error)) return undefined
  const working = WORKING_VERSIONS[plugin]
  if (working && version.localeCompare(working, 'en', { numeric: true }) >= 0) return undefined
  const wanted = working ? `<version>${working}</version>` : 'its newest version'
  return `${plugin} ${version} is too old for this JDK: give it ${wanted} under <build><plugins> in the POM, or choose an older JDK with java.home`
}

/** Maven says each error twice, lists a failed plugin's class path, and ends with advice on its own flags. */
function mavenErrorsIn(log: string[]): string[] | undefined {
  const first = log.findIndex((line) => line.startsWith('[ERROR]'))
  if (first < 0) return undefined
  const errors = log
    .slice(first)
    .filter((line) => !MAVEN_ADVICE.test(line) && !CLASS_PATH_DUMP.test(line))
    .map((line) => line.replace(/^\[ERROR\] (?= +\S)/, ''))
    .join('\n')
    .split(/\n(?=\[ERROR\])/)
  return [...new Set(errors)].flatMap((error) => error.split('\n'))
}
