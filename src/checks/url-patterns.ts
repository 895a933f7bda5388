import { finding, type Findings, type Place } from '../support/finding.js'

export function* checkPattern(pattern: string, place: () => Place): Findings {
  const isValid =
    !/[\r\n]/.test(pattern) &&
    (pattern === '' ||
      (pattern.startsWith('*.') ? !pattern.includes('/') : pattern.startsWith('/') && !pattern.includes('*.')))
  const forms = 'a pattern is exact (/cart), a prefix (/shop/*) or an extension (*.do), never a mix'
  if (!isValid)
    yield finding(
      'invalid-pattern',
      place(),
      `"${pattern}" is not a valid URL pattern`,
      /^[\w-]/.test(pattern) && !pattern.includes('*.') ? `write /${pattern}` : forms,
    )
  else if (pattern.startsWith('/') && pattern.replace(/\/\*$/, '').includes('*')) {
    yield finding('suspicious-pattern', place(), `the "*" in "${pattern}" matches only a literal star`, forms)
  }
}
