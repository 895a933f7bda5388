import { groupBy } from './maps.js'

export type Severity = 'error' | 'warning'

/** Every finding's id and its usual severity. Ids are stable; docs/findings.md explains each. */
export const FINDING_IDS = {
  'xml-syntax': 'error',
  'xml-encoding': 'error',
  'xml-external-entity': 'error',
  'xml-limit': 'error',
  'wrong-root': 'warning',
  'unknown-version': 'warning',
  'unknown-element': 'warning',
  'missing-element': 'warning',
  'element-order': 'warning',
  'repeated-element': 'warning',
  'invalid-value': 'warning',
  'misplaced-taglib': 'error',
  'unknown-servlet': 'error',
  'unknown-filter': 'error',
  'incomplete-declaration': 'error',
  'duplicate-name': 'error',
  'duplicate-pattern': 'error',
  'invalid-pattern': 'error',
  'suspicious-pattern': 'warning',
  'invalid-location': 'error',
  'missing-page': 'error',
  'missing-class': 'error',
  'wrong-class-type': 'error',
  'fragment-conflict': 'error',
  'spring-boot-jar': 'error',
  'spring-boot-not-started': 'error',
  'missing-attribute': 'error',
  'unknown-attribute': 'warning',
  'obsolete-attribute': 'warning',
  'ignored-attribute': 'warning',
  'unbound-resource': 'warning',
  'wrong-servlet-api': 'error',
  'missing-api': 'warning',
  'missing-jdk-package': 'warning',
  'class-too-new': 'error',
  'bundled-servlet-api': 'warning',
  'duplicate-library': 'warning',
  'unreadable-file': 'error',
  'published-file': 'warning',
  'java-error': 'error',
  'java-deprecation': 'warning',
  'page-error': 'error',
  'page-too-large': 'error',
  'custom-jsp-servlet': 'warning',
  'converted-classes': 'warning',
  'signature-removed': 'warning',
  'stale-war': 'warning',
  'leftover-file': 'warning',
} as const satisfies Record<string, Severity>

export type FindingId = keyof typeof FINDING_IDS

export interface Place {
  /** The path inside the application; `x.jar!/entry` inside a jar. */
  file: string
  line?: number
  /** The text of that line, with secrets masked. */
  source?: string
}

export interface Finding extends Place {
  id: FindingId
  severity: Severity
  message: string
  hint: string
  /** The file on disk, from the project's folder, for editors and CI annotations. */
  path?: string
  /** This is set when a build made `file` from `path`, which is then the one to edit. */
  copied?: true
  /** Every place that has this one cause, when the finding stands for several. */
  places?: (Place & { message: string; path?: string })[]
}

export function finding(
  id: FindingId,
  { file, line, source }: Place,
  message: string,
  hint: string,
  severity: Severity = FINDING_IDS[id],
): Finding {
  return { id, severity, message, file, line, source, hint }
}

export const isError = (found: Finding): boolean => found.severity === 'error'

/** A check yields its findings one by one. */
export type Findings = Generator<Finding, void, void>

const placesOf = ({ file, line, source, message, places }: Finding): NonNullable<Finding['places']> =>
  places ?? [{ file, line, source, message }]

/** Makes `cause` the one finding for all of `effects`. */
export function standingFor(cause: Finding, effects: Finding[]): Finding {
  const places = effects
    .flatMap(placesOf)
    .map((place) => [[place.file, place.line, place.message].join(), place] as const)
  return { ...cause, places: [...new Map(places).values()] }
}

/** Replaces the findings that share a key with what `merge` makes of them. Those without a key stay. */
export function mergeBy<F extends Finding>(
  findings: F[],
  keyOf: (found: F) => string | undefined,
  merge: (group: [F, ...F[]], key: string) => F,
): F[] {
  const groups = groupBy(findings, (found) => [keyOf(found)])
  const merged = [...groups].flatMap(([key, group]) => (key === undefined ? [] : merge(group, key)))
  return [...merged, ...(groups.get(undefined) ?? [])]
}
