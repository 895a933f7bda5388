import fs from 'node:fs'
import path from 'node:path'
import { judge } from '../assembly/verdict.js'
import { builderOf } from '../checks/builder.js'
import type { CheckOptions } from '../checks/class-path.js'
import { checkApplication, checkDescriptor } from '../checks/index.js'
import { XML_LIMITS } from '../formats/xml.js'
import { lastBuiltApplication } from '../project/application.js'
import type { ApplicationSource } from '../project/built-application.js'
import type { Run } from '../settings/run.js'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import { isFile, isFolder, withTemporaryFolder } from '../support/files.js'
import type { Finding } from '../support/finding.js'
import { type Line, LINES } from '../toolchain/lines.js'
import { namedTomcat, providedPaths, tomcatOfVersion } from '../toolchain/tomcat.js'
import { readApplication } from '../webapp/application.js'
import { defaultLine, lineForDescriptor } from '../webapp/default-line.js'
import { readXml, tooLarge } from '../webapp/descriptor.js'
import { libraryOf } from '../webapp/library.js'
import type { Needs } from '../webapp/record.js'
import { needsOf } from '../webapp/servlet-api.js'
import { openTree, type Tree, webappOf } from '../webapp/tree.js'

export interface Validation {
  target: string
  /** The line of Tomcat that it was checked against. */
  tomcat: Line
  findings: Finding[]
  needs?: Needs
}

interface Options extends Partial<Omit<ApplicationSource, 'settings'>> {
  convert?: 'jakarta'
  serverVersion?: string
}

/**
 * Checks a folder, a WAR or one descriptor; by default the project's application. Starts no JVM, so what `convert`
 * would change is taken as changed.
 */
export async function validate(run: Run, given?: string): Promise<Validation> {
  if (given !== undefined && !fs.existsSync(given))
    throw new TcdError('no-webapp', `${given} does not exist`, 'name a folder, a WAR or a descriptor')
  const convert = run.settings.get('convert')
  // Sources and overlays belong to the project's application, not to any other that is named.
  if (given !== undefined && !(isFolder(given) && path.resolve(given) === run.settings.get('webapp')))
    return validateNamed(run, given, { convert })
  const { settings, ...source } = await lastBuiltApplication(run)
  return validateApplication({ ...run, settings }, webappOf(settings), { ...source, convert })
}

/** Checks a WAR that is pushed as it is. */
export const validateWar = (run: Run, war: string, serverVersion?: string): Promise<Validation> =>
  validateNamed(run, war, { serverVersion })

async function validateNamed(run: Run, given: string, options: Options): Promise<Validation> {
  const target = path.resolve(given)
  const own = { ...run, settings: run.settings.with({ sources: '', overlay: '', exclude: '' }) }
  const isDescriptor = !isFolder(target) && !/\.(war|zip|jar)$/i.test(target) && !startsLikeZip(target)
  return isDescriptor
    ? { target, ...validateDescriptor(target, given, own, options) }
    : validateApplication(own, target, options)
}

function validateApplication(
  { settings, events }: Run,
  webapp: string | undefined,
  options: Options,
): Promise<Validation> {
  const { convert, locate, warnings = [] } = options
  return withTemporaryFolder(async (scratch) => {
    const tree = await openTree(webapp, settings, scratch)
    const application = readApplication(tree)
    const target = targetOf(settings, () => defaultLine(application, convert), options, webapp)
    const found = [...warnings, ...checkApplication(application, target)]
    const findings = judge(found, webapp && isFile(webapp) ? undefined : tree, settings, events, locate)
    return { target: webapp ?? settings.basedir, tomcat: target.line, findings, needs: needsOf(application) }
  })
}

function validateDescriptor(
  file: string,
  name: string,
  { settings, events }: Run,
  options: Options,
): Omit<Validation, 'target'> {
  const stats = fs.statSync(file)
  const descriptor = stats.size > XML_LIMITS.bytes ? tooLarge(name) : readXml(name, fs.readFileSync(file))
  const target = targetOf(settings, () => lineForDescriptor('root' in descriptor ? descriptor : undefined), options)
  const tree: Tree = { files: new Map([[name, { name, path: file, stats }]]), folders: new Set(), sources: [] }
  const isPacked = /(^|[/\\])META-INF[/\\]context\.xml$/.test(file)
  const found = 'root' in descriptor ? checkDescriptor(descriptor, target, isPacked) : [descriptor]
  return { tomcat: target.line, findings: judge(found, tree, settings, events) }
}

function targetOf(
  settings: Settings,
  chooseLine: () => Line,
  { convert, serverVersion }: Options,
  webapp?: string,
): CheckOptions {
  const tomcat = serverVersion
    ? tomcatOfVersion(settings, serverVersion, 'the server')
    : (namedTomcat(settings) ?? tomcatOfVersion(settings, chooseLine(), 'default'))
  const provided = providedPaths(settings, tomcat).map((file) => libraryOf(path.basename(file), file))
  return {
    line: tomcat.line,
    java: settings.get('compile.release'),
    builder: builderOf(settings, webapp),
    provided,
    providedPackages: settings.get('provided'),
    readsSources: true,
    awaitsConversion: convert !== undefined && LINES[tomcat.line].api === 'jakarta',
  }
}

function startsLikeZip(file: string): boolean {
  if (!isFile(file)) throw new TcdError('no-webapp', `${file} is not a file`, 'name a folder, a WAR or a descriptor')
  const [descriptor, start] = [fs.openSync(file, 'r'), Buffer.alloc(2)]
  fs.readSync(descriptor, start)
  fs.closeSync(descriptor)
  return start.toString() === 'PK'
}
