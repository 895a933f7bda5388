import path from 'node:path'
import type { Problem } from '../compiler/units.js'
import { packageOf } from '../formats/java-names.js'
import { simpleName, wordsIn } from '../support/group.js'
import type { Application } from '../webapp/application.js'

const UNRESOLVED = /([\p{L}\p{N}_$.]+) (?:cannot be resolved|resolves to a package)/u
/** A missing class never leads to these errors. */
const OWN_FAULT = /^(Syntax error|Type mismatch|Duplicate |String literal)/

/**
 * When javac fails there are no classes, so a page that needs one fails too, in many ways. Gives a filter that keeps
 * only the problems which a page would have anyway.
 */
export function ownProblemsOfPages({ classes, tree }: Application): (problems: Problem[]) => Problem[] {
  const written = classes.filter(({ file }) => file.name.endsWith('.java')).map(({ name }) => name)
  // A source may be too broken to show which class it declares.
  const fileNames = tree.sources.map(({ name }) => path.posix.basename(name, '.java'))
  const names = new Set([...written.map(simpleName), ...fileNames])
  const packages = [...new Set(written.map(packageOf))]

  const needsSource = ({ message, cause }: Problem): boolean => {
    const unresolved = UNRESOLVED.exec(message)?.[1]
    const isOwnPackage = (name: string): boolean =>
      `${name}.`.startsWith(`${unresolved}.`) || name === packageOf(unresolved ?? '')
    // The message may start with the page's own path, which says nothing of classes.
    const words = wordsIn(`${message.replace(/\S+ \(line: /g, '')} ${cause}`)
    return [...words].some((word) => names.has(simpleName(word))) || packages.filter(Boolean).some(isOwnPackage)
  }
  return (problems) =>
    problems.some(needsSource)
      ? problems.filter((problem) => OWN_FAULT.test(problem.message) && !needsSource(problem))
      : problems
}
