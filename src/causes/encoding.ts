import fs from 'node:fs'
import { simpleName } from '../formats/java-names.js'
import { standingFor } from '../support/finding.js'
import { count, decodeAs, wordsIn } from '../support/text.js'
import type { BuildFinding, FailedBuild } from './failed-build.js'
import { guessEncoding } from './guess-encoding.js'

const isUnmappable = ({ id, message }: BuildFinding): boolean => id === 'java-error' && message.includes('unmappable')

/** Makes one finding for the sources that javac cannot decode, and for the uses of their classes. */
export function byEncoding(
  findings: BuildFinding[],
  { subject: { application, settings } }: FailedBuild,
): BuildFinding[] {
  const encoding = settings.get('compile.encoding')
  const misread = new Set(findings.filter(isUnmappable).map(({ file }) => file))
  if (misread.size === 0) return findings
  const contents = new Map(application.tree.sources.map(({ name, path }) => [name, fs.readFileSync(path)]))
  // javac stops at its limit of errors, so it may not have named them all.
  if (/^utf-?8$/i.test(encoding))
    for (const [name, bytes] of contents) if (decodeAs(bytes, 'utf-8') === undefined) misread.add(name)

  const misreadClasses = application.classes
    .filter(({ file }) => misread.has(file.name))
    .map(({ name }) => simpleName(name))
  const follows = ({ id, file, message, source = '' }: BuildFinding): boolean => {
    const words = wordsIn(/^cannot find symbol|does not exist$/.test(message) ? message + source : '')
    return id === 'java-error' && (misread.has(file) || misreadClasses.some((name) => words.has(name)))
  }
  const likely = guessEncoding([...misread].flatMap((name) => contents.get(name) ?? []))
  const message = `${count(misread.size, 'source file')} ${misread.size === 1 ? 'is' : 'are'} not in ${encoding}, but likely in ${likely}`
  const hint =
    likely.toLowerCase() === encoding.toLowerCase()
      ? 'set compile.encoding to the encoding that the sources are saved in'
      : `set compile.encoding=${likely}, or save all sources as ${encoding}`
  const effects = findings.filter(follows)
  const cause = { ...(effects.find(isUnmappable) as BuildFinding), source: undefined, message, hint }
  return [standingFor(cause, effects), ...findings.filter((found) => !follows(found))]
}
