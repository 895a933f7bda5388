import { type Finding, finding, isError, type Place, type Severity, standingFor } from '../support/finding.js'
import { count } from '../support/text.js'
import { type Line, LINES, otherApiOf } from '../toolchain/lines.js'

const MORE_FILES = /; this affects \d+ files$/

export function wrongApi(place: Place, subject: string, line: Line, severity: Severity): Finding {
  const [right, wrong] = [LINES[line].api, otherApiOf(line)]
  const hint =
    wrong === 'javax'
      ? 'set convert=jakarta to have tcd convert it, move the code and its libraries to jakarta.*, or deploy to Tomcat 9 (tomcat.version)'
      : 'move the code and its libraries to javax.*, or deploy to Tomcat 10.1 or 11 (tomcat.version)'
  return finding(
    'wrong-servlet-api',
    place,
    `${subject} is written for ${wrong}.servlet, but Tomcat ${line} has ${right}.servlet`,
    hint,
    severity,
  )
}

export const isWrongApi = ({ id }: Finding): boolean => id === 'wrong-servlet-api'

/** Recognises a finding that the right Tomcat would not give: a descriptor of Jakarta EE, or a javax annotation. */
export function followsFromWrongApi({ id, message }: Finding, line: Line): boolean {
  if (LINES[line].api === 'javax') return id === 'unknown-version' && /version "[56]\.\d"/.test(message)
  return /\bjavax\.annotation\b.* left the JDK/.test(message)
}

/** Makes one finding of all that the checks say about code for the other API. */
export function withOneWrongApi(findings: Finding[], line: Line): Finding[] {
  const wrong = findings.filter(isWrongApi)
  const error = wrong.find(isError)
  const cause = error ?? wrong[0]
  if (!cause) return findings
  const effects = findings.filter((found) => isWrongApi(found) || (error && followsFromWrongApi(found, line)))
  return [asOneFinding(cause, effects), ...findings.filter((found) => !effects.includes(found))]
}

export function asOneFinding(cause: Finding, effects: Finding[]): Finding {
  if (effects.length === 1) return cause
  const merged = standingFor(cause, effects)
  const files = new Set(merged.places?.map(({ file }) => file)).size
  const extent = files > 1 ? `; this affects ${count(files, 'file')}` : ''
  return { ...merged, message: cause.message.replace(MORE_FILES, '') + extent }
}
