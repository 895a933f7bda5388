import { parseContextPath } from './context-path.js'
import * as is from './values.js'

export type Group = 'application' | 'build' | 'toolchain' | 'server' | 'release'

export interface Definition<T = unknown> {
  group: Group
  parse: is.Parser<T>
  about: string
  default?: string
  example?: string
}

const withDefault = <T>(
  group: Group,
  parse: is.Parser<T>,
  fallback: string,
  about: string,
  example?: string,
): Definition<T> => ({ group, parse, default: fallback, about, example })

const optional = <T>(group: Group, parse: is.Parser<T>, example: string, about: string): Definition<T | undefined> => ({
  group,
  parse,
  example,
  about,
})

const tomcatVersion = is.matching(
  /^(9(\.0(\.\d+)?)?|10(\.1(\.\d+)?)?|11(\.0(\.\d+)?)?)$/,
  'write 9, 10.1, 11 or a release of one of them, such as 10.1.59',
)
const appVersion = is.matching(/^(?!.*\.(war|xml)$)[\w.+~-]*\w$/i, 'use letters, digits and . _ + ~ -')
const hostName = is.matching(
  /^[\w-]+(\.[\w-]+)*(:\d+)?$/,
  'write a host name such as shop.example.com, with no http://',
)
const batchSize = is.matching(/^([1-9]\d*|([1-9]\d?|100)%)$/, 'write a number of servers, or a percentage such as 25%')

/** The one list of settings. It drives parsing, `tcd doctor`, deployer.properties.example and docs/settings.md. */
// prettier-ignore
export const SETTINGS = {
  'path': withDefault('application', parseContextPath, '/myapp', 'The context path: / for ROOT, /shop, /a/b.'),

  'webapp': withDefault('build', is.file, 'myapp', 'The application: a folder, or a WAR that Maven or Gradle built.'),
  'build': withDefault('build', is.file, '${basedir}/build', 'Where the WAR, the exploded application and the build cache go.'),
  'build.tool': optional('build', is.oneOf('maven', 'gradle'), 'maven', "maven or gradle: run the project's own build, and take its WAR."),
  'build.tool.module': optional('build', is.file, 'shop-web', 'The folder of the module whose WAR is wanted, where several build one.'),
  'build.tool.tests': withDefault('build', is.flag, 'false', "Whether that build runs the project's tests."),
  'build.command': optional('build', is.command, 'mvn -B -Pprod -DskipTests package', 'A command of your own that builds the WAR. No shell reads it; quotes keep blanks in an argument.'),
  'sources': withDefault('build', is.files, '', 'Folders of Java sources and resources, besides WEB-INF/classes.', 'src/main/java,src/main/resources'),
  'war.libraries': withDefault('build', is.files, '', 'Jars, or folders of jars, to pack into WEB-INF/lib.', 'lib/runtime,../common/util.jar'),
  'classpath': withDefault('build', is.files, '', 'Jars, or folders of jars or classes, that the server provides. They are not packed.', 'lib/provided'),
  'provided': withDefault('build', is.list, '', 'Packages whose classes the server provides, for the checks.', 'com.example.sso,oracle.jdbc'),
  'overlay': withDefault('build', is.overlays, '', 'Built folders or single files to add to the WAR, each as FOLDER, FOLDER:/PLACE or FILE:/NAME. Their files win.', 'dist:/app'),
  'exclude': withDefault('build', is.list, '', 'Globs of files to leave out of the WAR. One without a slash matches at any depth.', '*.map,drafts/**'),
  'war.time': optional('build', is.zipTime, '2026-01-31T12:00:00Z', "The time of every entry in the WAR, also as seconds since 1970. It wins over SOURCE_DATE_EPOCH. By default, committed files take the time of the last commit, and others their own."),
  'precompile': withDefault('build', is.flag, 'true', 'Whether pages are compiled into the WAR.'),
  'convert': optional('build', is.oneOf('jakarta'), 'jakarta', 'jakarta converts a javax application for Tomcat 10.1 and 11. For Tomcat 9 it does nothing.'),
  'witness': withDefault('build', is.flag, 'true', 'Whether the WAR gets the witness, which tells tcd what runs. false turns the helper off too.'),
  'compile.release': optional('build', is.javaLevel, '17', "The Java release that sources are compiled for, and that no class may exceed. Default: the JDK's."),
  'compile.encoding': withDefault('build', is.text, 'UTF-8', 'The encoding of Java sources.'),
  'compile.debug': withDefault('build', is.flag, 'true', 'Whether classes from Java sources keep line numbers and variable names.'),
  'compile.deprecation': withDefault('build', is.flag, 'false', 'Whether uses of deprecated Java APIs are warnings.'),
  'compile.processors': withDefault('build', is.files, '', 'Jars of annotation processors to run. No other is ever run.', 'lib/lombok.jar'),
  'compile.exclude': withDefault('build', is.list, '', 'Globs of pages that are packed but left to the server to compile.', 'legacy/**'),
  'strict': withDefault('build', is.flag, 'false', 'Whether warnings fail the build.'),
  'ignore': withDefault('build', is.findingIds, '', 'Ids of findings to silence.', 'element-order,unbound-resource'),

  'java.home': optional('toolchain', is.file, '/usr/lib/jvm/java-17', 'The JDK. Default: JAVA_HOME, then PATH, then the usual places.'),
  'tomcat.home': optional('toolchain', is.file, '/opt/tomcat', 'An installed Tomcat to compile pages with.'),
  'tomcat.version': optional('toolchain', tomcatVersion, '10.1', 'The Tomcat to compile pages for: 9, 10.1, 11 or an exact release.'),
  'tomcat.mirror': optional('toolchain', is.webAddress, 'https://mirror.example.com/apache/tomcat', "Where to download Tomcat when Maven is absent or lacks it. Default: Apache's archive."),
  'cache': optional('toolchain', is.file, '.cache/tcd', "Where fetched Tomcats are kept. Default: the user's cache folder, or .tcd/cache where there is no home to write to."),
  'offline': withDefault('toolchain', is.flag, 'false', 'Whether fetching a Tomcat is forbidden, and Maven or Gradle runs offline.'),

  'url': withDefault('server', is.managerAddresses, 'http://localhost:8080/manager/text', "The Manager's address, or several with commas between."),
  'virtual.host': optional('server', hostName, 'shop.example.com', 'The Host to address, for the Manager and the health check, when url names only the machine.'),
  'username': withDefault('server', is.text, 'tomcat', 'A user with the role manager-script.'),
  'password': optional('server', is.secret, '${env.TOMCAT_PASSWORD}', "That user's password. Best given as TCD_PASSWORD."),
  'tls.ca': optional('server', is.file, 'certs/ca.pem', 'PEM certificates to trust, besides the public authorities.'),
  'tls.cert': optional('server', is.file, 'certs/client.p12', 'A client certificate, as PEM or PKCS#12.'),
  'tls.key': optional('server', is.file, 'certs/client.key', 'The PEM key of that certificate, if it is a file of its own.'),
  'tls.passphrase': optional('server', is.secret, '${env.KEY_PASSPHRASE}', 'The passphrase of the key or the PKCS#12 file.'),
  'insecure': withDefault('server', is.flag, 'false', "Whether the server's certificate goes unchecked."),
  'timeout': withDefault('server', is.seconds, '60', 'Seconds to wait for the answer to a question.'),
  'timeout.connect': withDefault('server', is.seconds, '15', 'Seconds to wait for a connection.'),
  'timeout.start': withDefault('server', is.seconds, '600', 'Seconds to wait for a start or a stop. An upload may take longer, as long as it moves.'),
  'app.version': optional('server', appVersion, '2.4.0', 'The version to deploy as, or to act on.'),

  'strategy': withDefault('release', is.oneOf('replace', 'parallel'), 'replace', 'How a release takes over: replace or parallel.'),
  'strategy.hot': withDefault('release', is.flag, 'false', 'Whether a release in which only pages and static files differ goes live with no restart.'),
  'health': optional('release', is.healthTargets, '/ping', 'Paths in the application, or full addresses, with commas between, that must answer 2xx after a deploy.'),
  'health.request.headers': optional('release', is.secret, 'X-Forwarded-Proto: https', 'Headers for the health check, each as NAME: VALUE, with commas between. No output shows them.'),
  'health.response.contains': optional('release', is.text, 'UP', 'Text that each answer to the health check must hold.'),
  'health.timeout': withDefault('release', is.seconds, '60', 'Seconds that the health check may take to pass.'),
  'witness.allow.dead.servlets': withDefault('release', is.flag, 'false', 'Whether a release passes though a mapped load-on-startup servlet threw in init().'),
  'keep': withDefault('release', is.wholeNumber, '1', 'How many older versions the parallel strategy leaves on the server.'),
  'server.helper': withDefault('release', is.flag, 'true', 'Whether tcd deploys its helper, which keeps the old release on the server and lets tcd send only what changed.'),
  'server.kept.releases': withDefault('release', is.wholeNumber, '5', 'How many earlier releases the helper keeps on the server for a rollback.'),
  'batch': withDefault('release', batchSize, '1', 'How many servers change at once after the first: a number or a percentage.'),
  'history': withDefault('release', is.file, '${basedir}/.tcd/history', 'Where this machine keeps the last good WARs, for servers on which the helper cannot run.'),
  'app.base': optional('release', is.file, '/var/lib/tomcat10/webapps', "A Host's appBase folder to deploy into, with no Manager."),
}

export type Key = keyof typeof SETTINGS

export const KEYS = Object.keys(SETTINGS) as Key[]

export const isSecretSetting = (key: string): boolean => SETTINGS[key as Key]?.parse === is.secret

export const JAVAC_SETTINGS = ['compile.release', 'compile.encoding', 'compile.debug', 'compile.deprecation'] as const

/** These options of Jasper change what a page compiles to; `jasper.NAME` sets one. */
// prettier-ignore
export const JASPER_OPTIONS = [
  'classdebuginfo', 'compilerSourceVM', 'compilerTargetVM', 'enablePooling', 'errorOnUseBeanInvalidClassAttribute',
  'genStringAsCharArray', 'javaEncoding', 'jspServletBase', 'mappedfile', 'poolTagsWithExtends', 'quoteAttributeEL',
  'serviceMethodName', 'strictGetProperty', 'strictQuoteEscaping', 'strictWhitespace', 'suppressSmap',
  'tempVariableNamePrefix', 'trimSpaces', 'useInstanceManagerForTags', 'useNonstandardTagOptimizations',
  'variableForExpressionFactory', 'variableForInstanceManager', 'xpoweredBy',
]

export const variableName = (key: string): string => `TCD_${key.toUpperCase().replace(/\W/g, '_')}`
