import { type Element, select, textOf, type XmlFile } from '../formats/xml.js'
import { finding, type Findings, type Severity } from '../support/finding.js'
import { didYouMean, nearest } from '../support/text.js'
import type { Line } from '../toolchain/lines.js'
import { hasPlaceholder, placeOf } from '../webapp/descriptor.js'
import type { ClassPath } from './class-path.js'
import { DBCP, type ElementRule, ELEMENTS, JDBC_POOL, OBSOLETE, POOL_EXTRAS } from './context-rules.js'

/** `isPacked` is true for an application's META-INF/context.xml, and false for a file of the server's conf folder. */
export function* checkContext({ root }: XmlFile, isPacked: boolean, classPath: ClassPath): Findings {
  if (root.name !== 'Context') {
    return yield finding(
      'wrong-root',
      placeOf(root),
      `the root element is <${root.name}>`,
      'a context descriptor starts with <Context>',
      'error',
    )
  }
  for (const name of (isPacked ? ['path', 'docBase'] : ['path']).filter((each) => each in root.attributes)) {
    const hint =
      name === 'path'
        ? "remove it: the file's or WAR's name decides, and tcd takes that from the setting path"
        : 'remove it: the application is the WAR itself'
    yield finding(
      'ignored-attribute',
      placeOf(root, name),
      `Tomcat ignores ${name} in ${isPacked ? 'META-INF/context.xml' : 'a context file'}`,
      hint,
    )
  }
  yield* checkElement(root, classPath)
}

function* checkElement(element: Element, classPath: ClassPath): Findings {
  const { line } = classPath
  const rule = ELEMENTS[element.name]
  if (!rule) return
  for (const name of (rule.required ?? []).filter((each) => !(each in element.attributes))) {
    const misspelt = nearest(name, Object.keys(element.attributes))
    yield finding(
      'missing-attribute',
      placeOf(element),
      `<${element.name}> lacks the attribute ${name}`,
      misspelt ? `write ${name} in place of ${misspelt}` : 'add it',
      severityWithout(element, name, line),
    )
  }
  const className = element.attributes.className ?? rule.defaultClass
  if (
    className &&
    /^org\.apache\.(catalina|tomcat\.util)\./.test(className) &&
    !hasPlaceholder(className) &&
    !classPath.has(className) &&
    element.name !== 'CacheStrategy'
  ) {
    yield finding(
      'missing-class',
      placeOf(element, 'className'),
      `Tomcat ${line} has no class ${className}`,
      didYouMean(
        className,
        classPath.tomcat.keys(),
        'remove it or use its successor; if the server does have it, add its package to provided',
      ),
    )
  }
  yield* checkAttributes(element, attributesOf(element, rule, className, classPath), line)
  for (const inner of element.children) {
    if (rule.children?.includes(inner.name)) yield* checkElement(inner, classPath)
    else
      yield finding(
        'unknown-element',
        placeOf(inner),
        `Tomcat ${line} ignores <${inner.name}> in <${element.name}>`,
        didYouMean(inner.name, rule.children ?? [], 'move or remove it'),
      )
  }
}

/** Tomcat starts without some attributes, though the element is then of no use. */
function severityWithout({ name }: Element, attribute: string, line: Line): Severity {
  const tolerated = ['Resource type', 'Parameter value', ...(line === '9.0' ? ['ResourceLink global'] : [])]
  return tolerated.includes(`${name} ${attribute}`) ? 'warning' : 'error'
}

/** Gives undefined where any attribute may be right, as for a class that is not Tomcat's. */
function attributesOf(
  element: Element,
  rule: ElementRule,
  className: string | undefined,
  classPath: ClassPath,
): string[] | undefined {
  const settersOf = (name: string): string[] => {
    const type = classPath.tomcat.get(name)
    return type ? [...type.attributes, ...type.supertypes.flatMap(settersOf)] : []
  }
  const pool = poolOf(element)
  const names = pool
    ? [...(rule.attributes ?? []).filter((name) => name !== '*'), ...settersOf(pool), ...POOL_EXTRAS]
    : (rule.attributes ??
      (className && classPath.tomcat.has(className) ? ['className', ...settersOf(className)] : ['*']))
  return names.includes('*') ? undefined : names
}

function poolOf({ name, attributes: { type, factory } }: Element): string | undefined {
  if (name !== 'Resource' || type !== 'javax.sql.DataSource') return undefined
  if (factory === undefined || /\.dbcp2\.BasicDataSourceFactory$/.test(factory)) return DBCP
  return factory === 'org.apache.tomcat.jdbc.pool.DataSourceFactory' ? JDBC_POOL : undefined
}

function* checkAttributes(element: Element, known: string[] | undefined, line: Line): Findings {
  // Tomcat finds a setter by upper-casing the first letter; a pool looks its names up as they are.
  const normal = (name: string): string =>
    element.name === 'Resource' ? name : name.charAt(0).toLowerCase() + name.slice(1)
  const isKnown = (name: string): boolean =>
    /^(xmlns|xsi)\b/.test(name) || (known?.map(normal).includes(normal(name)) ?? true)
  for (const name of Object.keys(element.attributes).filter((each) => !isKnown(each))) {
    const successor =
      poolOf(element) === JDBC_POOL
        ? { maxTotal: 'this pool calls it maxActive', maxWaitMillis: 'this pool calls it maxWait' }[name]
        : OBSOLETE[element.name]?.[name]
    const message = `Tomcat ${line} ignores the attribute "${name}" of <${element.name}>`
    const place = placeOf(element, name)
    yield successor
      ? finding('obsolete-attribute', place, message, successor)
      : finding('unknown-attribute', place, message, didYouMean(name, known ?? [], 'remove it'))
  }
}

export function* checkResourceRefs(roots: Element[], context: XmlFile | undefined): Findings {
  const bound = ['Resource', 'ResourceLink']
    .flatMap((name) => select(context?.root, name))
    .map(({ attributes }) => attributes.name ?? '')
  for (const reference of select(roots, 'resource-ref').filter((each) => !textOf(each, 'lookup-name'))) {
    for (const name of select(reference, 'res-ref-name')) {
      if (bound.includes(name.text.replace(/^java:comp\/env\//, '')) || [name.text, ...bound].some(hasPlaceholder))
        continue
      const hint = didYouMean(
        name.text,
        bound,
        'add a <Resource> or <ResourceLink> to META-INF/context.xml; if the server declares it, set ignore=unbound-resource',
      )
      yield finding('unbound-resource', placeOf(name), `no Resource is named "${name.text}"`, hint)
    }
  }
}
