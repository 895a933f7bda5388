import fs from 'node:fs'
import { slashed } from '../formats/java-names.js'
import { child, type Element, select, textOf } from '../formats/xml.js'
import type { Place } from '../support/finding.js'
import { lineAt, splitLines } from '../support/text.js'
import type { Api } from '../toolchain/lines.js'
import {
  type Application,
  descriptorsOf,
  isMetadataComplete,
  type OwnClass,
  scannedJarsOf,
  textOfResource,
} from '../webapp/application.js'
import { placeOf } from '../webapp/descriptor.js'
import type { JavaClass } from '../webapp/java-class.js'
import { codeOf } from '../webapp/java-source.js'
import { FRAGMENT } from '../webapp/library.js'
import { initializerList, isAddedByTcd } from '../webapp/servlet-api.js'
import { placeInText } from '../webapp/source-line.js'
import { CLASSES } from '../webapp/tree.js'

interface Origin {
  /** This names the jar. It is empty for web.xml and WEB-INF/classes, which Tomcat treats as one. */
  jar: string
  place: () => Place
}

export interface Declaration extends Origin {
  kind: 'servlet' | 'filter' | 'listener'
  name: string
  className?: string
  /** This is absent for an annotation. */
  element?: Element
}

export interface Mapping extends Origin {
  kind: 'servlet' | 'filter'
  name: string
  pattern: string
  isAnnotation: boolean
}

/** The servlets, filters and listeners of web.xml, the fragments and the annotations together. */
export interface Declarations {
  declared: Declaration[]
  mappings: Mapping[]
  roots: Element[]
}

const jarOf = (root: Element): string =>
  root.name === 'web-fragment' ? root.document.file.replace(`!/${FRAGMENT}`, '') : ''

export function declarationsOf(
  application: Application | undefined,
  apis: Api[],
  roots = application ? descriptorsOf(application) : [],
): Declarations {
  const declared: Declaration[] = []
  const mappings: Mapping[] = []
  for (const root of roots) {
    const jar = jarOf(root)
    for (const kind of ['servlet', 'filter', 'listener'] as const) {
      for (const element of select(root, kind)) {
        const className = child(element, `${kind}-class`)
        declared.push({
          kind,
          jar,
          element,
          name: textOf(element, `${kind}-name`) ?? '',
          className: className?.text,
          place: () => placeOf(className ?? element),
        })
      }
      if (kind === 'listener') continue
      for (const mapping of select(root, `${kind}-mapping`)) {
        const name = textOf(mapping, `${kind}-name`) ?? ''
        for (const pattern of select(mapping, 'url-pattern'))
          mappings.push({ kind, jar, name, pattern: pattern.text, isAnnotation: false, place: () => placeOf(pattern) })
      }
    }
  }
  const addAnnotations = (type: JavaClass, origin: Origin): void => {
    for (const { kind, name, patterns } of type.components.filter(({ api }) => apis.includes(api))) {
      declared.push({ ...origin, kind, name, className: type.name })
      // A descriptor's mappings for a name replace the annotation's.
      const isMapped = mappings.filter(namedLike({ kind, name })).some(({ jar }) => jar === origin.jar)
      if (kind === 'listener' || isMapped) continue
      mappings.push(...patterns.map((pattern) => ({ ...origin, kind, name, pattern, isAnnotation: true })))
    }
  }
  if (application && !isMetadataComplete(application.webXml)) {
    for (const type of application.classes)
      addAnnotations(type, { jar: '', place: () => placeOfClass(type, /@(\w+\.)*Web(Servlet|Filter|Listener)\b/) })
    for (const library of scannedJarsOf(application)) {
      if (isMetadataComplete(application.fragments.get(library))) continue
      const jar = library.name
      for (const type of library.summary().annotated)
        addAnnotations(type, { jar, place: () => ({ file: `${jar}!/${slashed(type.name)}.class` }) })
    }
  }
  // The mappings that web.xml has for a name replace a jar's.
  const isReplaced = (mapping: Mapping): boolean =>
    mapping.jar !== '' && mappings.filter(namedLike(mapping)).some(({ jar }) => jar === '')
  return { declared, mappings: mappings.filter((mapping) => !isReplaced(mapping)), roots }
}

/** Gives a class's file and, in a source, the first line of code that matches. */
export function placeOfClass({ file }: OwnClass, code: RegExp): Place {
  if (!file.name.endsWith('.java')) return { file: file.name }
  const text = textOfResource(file)
  return placeInText(file.name, text, lineAt(text, Math.max(0, codeOf(text).search(code))))
}

export const describePlace = ({ file, line }: Place, from: Place): string =>
  file === from.file ? `line ${line}` : [file, line].filter(Boolean).join(':')

/** Matches the declarations and mappings of the same servlet or filter. */
export const namedLike =
  ({ kind, name }: Pick<Declaration, 'kind' | 'name'>) =>
  (other: Declaration | Mapping): boolean =>
    other.kind === kind && other.name === name

export interface Initializer {
  name: string
  place: Place
  isOwn: boolean
}

/** Gives the initializers that Tomcat loads from the application. `metadata-complete` does not keep any out. */
export function initializersOf(application: Application, api: Api): Initializer[] {
  const list = initializerList(api)
  const own = application.tree.files.get(CLASSES + list)
  return [
    ...(own ? namedIn(own.name, fs.readFileSync(own.path), true) : []),
    ...application.ordered.flatMap(({ name, descriptors }) =>
      namedIn(`${name}!/${list}`, descriptors.get(list), false),
    ),
  ].filter(({ name }) => !isAddedByTcd(name, application))
}

/** Tomcat takes each line as one name, with a byte-order mark if there is one. */
const namedIn = (file: string, bytes: Buffer | undefined, isOwn: boolean): Initializer[] =>
  splitLines(String(bytes ?? '')).flatMap((source, index) => {
    const name = source
      .replace(/^\ufeff/, '<byte-order mark>')
      .replace(/#.*/, '')
      .trim()
    return name ? [{ name, place: { file, line: index + 1, source }, isOwn }] : []
  })
