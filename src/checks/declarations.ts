import { slashed } from '../formats/java-names.js'
import { child, select, textOf } from '../formats/xml-elements.js'
import type { Element } from '../formats/xml.js'
import type { Place } from '../support/finding.js'
import { lineAt } from '../support/text.js'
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
import { sourceLine } from '../webapp/source-line.js'

interface Origin {
  /** Empty for web.xml and WEB-INF/classes, which Tomcat treats as one; else the jar. */
  jar: string
  place(): Place
}

export interface Declaration extends Origin {
  kind: 'servlet' | 'filter' | 'listener'
  name: string
  className?: string
  /** Absent for an annotation. */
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
      if (
        kind === 'listener' ||
        mappings.some((other) => other.kind === kind && other.name === name && other.jar === origin.jar)
      )
        continue
      mappings.push(...patterns.map((pattern) => ({ ...origin, kind, name, pattern, isAnnotation: true })))
    }
  }
  if (application && !isMetadataComplete(application.webXml)) {
    for (const type of application.classes)
      addAnnotations(type, { jar: '', place: () => placeOfClass(type, /@(\w+\.)*Web(Servlet|Filter|Listener)\b/) })
    for (const library of scannedJarsOf(application).filter(
      (each) => !isMetadataComplete(application.fragments.get(each)),
    )) {
      for (const type of library.summary().annotated)
        addAnnotations(type, {
          jar: library.name,
          place: () => ({ file: `${library.name}!/${slashed(type.name)}.class` }),
        })
    }
  }
  // The mappings that web.xml has for a name replace a jar's.
  const isReplaced = ({ jar, kind, name }: Mapping): boolean =>
    jar !== '' && mappings.some((own) => own.jar === '' && own.kind === kind && own.name === name)
  return { declared, mappings: mappings.filter((mapping) => !isReplaced(mapping)), roots }
}

/** A class's file and, in a source, the first line of code that matches. */
export function placeOfClass({ file }: OwnClass, code: RegExp): Place {
  if (!file.name.endsWith('.java')) return { file: file.name }
  const text = textOfResource(file)
  const line = lineAt(text, Math.max(0, codeOf(text).search(code)))
  return { file: file.name, line, source: sourceLine(text, line, false) }
}

export const describePlace = ({ file, line }: Place, from: Place): string =>
  file === from.file ? `line ${line}` : [file, line].filter(Boolean).join(':')
