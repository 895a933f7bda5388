import { child, type XmlFile } from '../formats/xml.js'
import { type Finding, isError } from '../support/finding.js'
import { type Api, LINES } from '../toolchain/lines.js'
import { type Application, scannedJarsOf } from '../webapp/application.js'
import { type CheckOptions, ClassPath } from './class-path.js'
import { checkDeclaredClasses, checkInitializers, checkTldClasses } from './classes.js'
import { checkCompatibility } from './compatibility.js'
import { checkContext, checkResourceRefs } from './context.js'
import { declarationsOf, initializersOf } from './declarations.js'
import { checkFragments } from './fragments.js'
import { checkLinks } from './links.js'
import { checkLocations } from './locations.js'
import { checkMappings } from './mappings.js'
import { withOneWrongApi } from './other-api.js'
import { checkPublished } from './published.js'
import { checkRefusals } from './refusals.js'
import { checkEntities, checkSchema } from './schema.js'
import { checkSpringBoot } from './spring-boot.js'
import { asError, checkTldsOf, type XmlRules } from './tlds.js'

/** An error is what Tomcat would refuse or break on; what it tolerates is at most a warning. */
export function checkApplication(application: Application, options: CheckOptions): Finding[] {
  const { webXml, contextXml, tlds, unreadable } = application
  const { line } = options
  const classPath = new ClassPath(application, options)
  const apis: Api[] = options.awaitsConversion ? ['javax', 'jakarta'] : [LINES[line].api]
  const declarations = declarationsOf(application, apis)
  const isSet = (attribute: string, value: string): boolean =>
    contextXml?.root.attributes[attribute]?.toLowerCase() === value
  const blocksExternal = !isSet('xmlBlockExternal', 'false')
  const hasValve = child(contextXml?.root, 'Valve') !== undefined
  const checkXml = (descriptor: XmlFile, kind: string): Finding[] => {
    const validates = isSet(kind === 'taglib' ? 'tldValidation' : 'xmlValidation', 'true')
    return checkOwnXml(descriptor, kind, { line, blocksExternal, validates, hasValve })
  }
  const tldRules = { line, blocksExternal, validates: isSet('tldValidation', 'true') }
  const fragments = scannedJarsOf(application).flatMap((library) => application.fragments.get(library) ?? [])
  const initializers = apis.flatMap((api) => initializersOf(application, api))
  const canAddInCode = declarations.declared.some(({ kind }) => kind === 'listener') || initializers.length > 0
  const canMerge = unreadable.every(({ file }) => !/web(-fragment)?\.xml$/.test(file))
  const findings = [
    ...unreadable,
    ...(webXml ? checkXml(webXml, 'web-app') : []),
    ...fragments.flatMap((fragment) => checkXml(fragment, 'web-fragment')),
    ...tlds.flatMap((tld) => [...checkXml(tld, 'taglib'), ...checkTldClasses(tld, classPath)]),
    ...application.libraries.flatMap((library) => checkTldsOf(library, tldRules, classPath)),
    ...(canMerge
      ? [
          ...checkMappings(declarations, canAddInCode),
          ...checkFragments(declarations),
          ...checkLocations(application, declarations, canAddInCode),
        ]
      : []),
    ...checkDeclaredClasses(declarations, classPath),
    ...checkInitializers(initializers, classPath),
    ...checkSpringBoot(application, declarations, initializers, classPath),
    ...(contextXml ? checkContext(contextXml, true, classPath) : []),
    ...(unreadable.some(({ file }) => file.endsWith('context.xml'))
      ? []
      : checkResourceRefs(declarations.roots, contextXml)),
    ...checkCompatibility(application, classPath, options),
    ...checkLinks(application, classPath, options),
    ...checkPublished(application.tree, options.builder),
  ]
  return withOneWrongApi(findings, line)
}

/** Checks one file alone, so nothing that depends on the application's other files. */
export function checkDescriptor(descriptor: XmlFile, options: CheckOptions, isPacked: boolean): Finding[] {
  const { root, file } = descriptor
  const byName = /\.tld$/.test(file)
    ? 'taglib'
    : /(^|[/\\])(web|web-fragment)\.xml$/.exec(file)?.[2]?.replace(/^web$/, 'web-app')
  const kind = byName ?? (/^(web-app|web-fragment|taglib)$/.test(root.name) ? root.name : 'Context')
  if (kind === 'Context')
    return [...checkContext(descriptor, isPacked, new ClassPath({ classes: [], libraries: [] }, options))]
  const mappings = root.name === 'web-app' ? checkMappings(declarationsOf(undefined, [], [root]), false) : []
  const rules = { line: options.line, blocksExternal: true, validates: false, hasValve: true }
  return [...checkOwnXml(descriptor, kind, rules), ...mappings]
}

function checkOwnXml(descriptor: XmlFile, kind: string, rules: XmlRules & { hasValve: boolean }): Finding[] {
  const isWebXml = kind !== 'taglib' && descriptor.root.name === kind
  const refusals = isWebXml ? [...checkRefusals(descriptor.root, rules.hasValve)] : []
  const isNew = (found: Finding): boolean =>
    !refusals.some((refusal) => isError(refusal) && refusal.line === found.line)
  const schema = checkSchema(descriptor, kind, rules.line).filter(isNew)
  return [
    ...(rules.blocksExternal ? checkEntities(descriptor) : []),
    ...refusals,
    ...(rules.validates ? schema.map(asError) : schema),
  ]
}
