import { child } from '../formats/xml-elements.js'
import type { XmlFile } from '../formats/xml.js'
import { type Finding, isError } from '../support/finding.js'
import { type Api, LINES } from '../toolchain/lines.js'
import { type Application, pluggedIn } from '../webapp/application.js'
import { ClassPath } from './class-path.js'
import { checkDeclaredClasses, checkInitializers, checkTldClasses } from './classes.js'
import { checkCompatibility } from './compatibility.js'
import { checkContext, checkResourceRefs } from './context.js'
import { declarationsOf } from './declarations.js'
import { checkEntities } from './entities.js'
import { checkFragments } from './fragments.js'
import { initializersOf } from './initializers.js'
import { checkLinks } from './links.js'
import { checkLocations } from './locations.js'
import { checkMappings } from './mappings.js'
import type { CheckOptions } from './options.js'
import { withOneWrongApi } from './other-api.js'
import { checkPublished } from './published.js'
import { checkRefusals } from './refusals.js'
import { checkSchema } from './schema.js'
import { checkSpringBoot } from './spring-boot.js'
import { checkTldsOf } from './tlds.js'

export { builderOf } from './builder.js'
export type { CheckOptions }

/** An error is what Tomcat would refuse or break on; what it tolerates is at most a warning. */
export function checkApplication(application: Application, target: CheckOptions): Finding[] {
  const { webXml, contextXml, tlds, unreadable } = application
  const { line } = target
  const classPath = new ClassPath(application, target)
  const apis: Api[] = target.awaitsConversion ? ['javax', 'jakarta'] : [LINES[line].api]
  const declarations = declarationsOf(application, apis)
  const isSet = (attribute: string, value: string): boolean =>
    contextXml?.root.attributes[attribute]?.toLowerCase() === value
  const parsed = (descriptor: XmlFile, kind: string): Finding[] => [
    ...(isSet('xmlBlockExternal', 'false') ? [] : checkEntities(descriptor)),
    ...checkForm(descriptor, kind, target, {
      validates: isSet(kind === 'taglib' ? 'tldValidation' : 'xmlValidation', 'true'),
      hasValve: child(contextXml?.root, 'Valve') !== undefined,
    }),
  ]
  const tldRules = {
    line,
    blocksExternal: !isSet('xmlBlockExternal', 'false'),
    validates: isSet('tldValidation', 'true'),
  }
  const fragments = pluggedIn(application).flatMap((library) => application.fragments.get(library) ?? [])
  const initializers = apis.flatMap((api) => initializersOf(application, api))
  const canAddInCode = declarations.declared.some(({ kind }) => kind === 'listener') || initializers.length > 0
  const isWhole = unreadable.every(({ file }) => !/web(-fragment)?\.xml$/.test(file))
  const findings = [
    ...unreadable,
    ...(webXml ? parsed(webXml, 'web-app') : []),
    ...fragments.flatMap((fragment) => parsed(fragment, 'web-fragment')),
    ...tlds.flatMap((tld) => [...parsed(tld, 'taglib'), ...checkTldClasses(tld, classPath, line)]),
    ...application.libraries.flatMap((library) => checkTldsOf(library, tldRules, classPath)),
    ...(isWhole
      ? [
          ...checkMappings(declarations, canAddInCode),
          ...checkFragments(declarations),
          ...checkLocations(application, declarations, canAddInCode),
        ]
      : []),
    ...checkDeclaredClasses(declarations, classPath, line),
    ...checkInitializers(initializers, classPath, line),
    ...checkSpringBoot(application, declarations, initializers, classPath),
    ...(contextXml ? checkContext(contextXml, true, classPath, line) : []),
    ...(unreadable.some(({ file }) => file.endsWith('context.xml'))
      ? []
      : checkResourceRefs(declarations.roots, contextXml)),
    ...checkCompatibility(application, classPath, target),
    ...checkLinks(application, classPath, target),
    ...checkPublished(application.tree, target.builder),
  ]
  return withOneWrongApi(findings, line)
}

/** Checks one file alone, so nothing that depends on the application's other files. */
export function checkDescriptor(descriptor: XmlFile, target: CheckOptions, isPacked: boolean): Finding[] {
  const { root, file } = descriptor
  const byName = /\.tld$/.test(file)
    ? 'taglib'
    : /(^|[/\\])(web|web-fragment)\.xml$/.exec(file)?.[2]?.replace(/^web$/, 'web-app')
  const kind = byName ?? (/^(web-app|web-fragment|taglib)$/.test(root.name) ? root.name : 'Context')
  if (kind === 'Context')
    return [...checkContext(descriptor, isPacked, new ClassPath({ classes: [], libraries: [] }, target), target.line)]
  const mappings = root.name === 'web-app' ? checkMappings(declarationsOf(undefined, [], [root]), false) : []
  return [
    ...checkEntities(descriptor),
    ...checkForm(descriptor, kind, target, { validates: false, hasValve: true }),
    ...mappings,
  ]
}

function checkForm(
  descriptor: XmlFile,
  kind: string,
  { line }: CheckOptions,
  context: { validates: boolean; hasValve: boolean },
): Finding[] {
  const refusals =
    kind !== 'taglib' && descriptor.root.name === kind ? [...checkRefusals(descriptor.root, context.hasValve)] : []
  const isNews = (found: Finding): boolean =>
    !refusals.some((refusal) => isError(refusal) && refusal.line === found.line)
  const schema = checkSchema(descriptor, kind, line).filter(isNews)
  return [...refusals, ...schema.map((found): Finding => (context.validates ? { ...found, severity: 'error' } : found))]
}
