import { isApiClass, neutral, type Unsteady, unsteadyParts } from './api.js'
import { type Links, linksOf, nameOfMember, type Reference } from '../formats/class-file.js'
import { departureOf, DEPARTURES } from './removed-from-jdk.js'

interface Suspects {
  /** Neutral names of classes and members. */
  names: Set<string>
  /** Finds them in a class file, and gives the name of a member. */
  pattern: RegExp
  /** By a member's name, the texts of which a class that uses it holds one list. */
  traces: Map<string, string[][]>
}

let known: Suspects | undefined

const suspects = (): Suspects => (known ??= suspectsOf(unsteadyParts()))

function suspectsOf(parts: Unsteady[]): Suspects {
  const traces = new Map<string, string[][]>()
  for (const { owner, member, isDropped } of parts) {
    if (!member) continue
    const name = nameOfMember(member)
    // The added members have everyday names, so their class has to be named too.
    const texts = [...member.slice(name.length).split(/[~:]/), isDropped ? '' : owner.replace(/.*\//, '')]
    traces.set(name, [...(traces.get(name) ?? []), texts])
  }
  const patterns = [
    // In a class file a name follows its length.
    `\\0[\\x01-\\x3f](${[...traces.keys()].sort().reverse().join('|')})`,
    ...parts.filter(({ member }) => !member).map(({ owner }) => owner.slice(1).replaceAll('$', '\\$')),
    ...DEPARTURES.map(({ classes }) => classes.source.slice(1)),
  ]
  const names = new Set(parts.map(({ owner, member }) => member ?? owner))
  return { names, pattern: new RegExp(patterns.join('|'), 'g'), traces }
}

/** Rules out most classes by their text, which costs far less than reading their references. */
function mayBeDoubtful(classFile: Buffer): boolean {
  const { pattern, traces } = suspects()
  const text = classFile.toString('latin1')
  for (const [, name] of text.matchAll(pattern))
    if (!name || traces.get(name)?.some((texts) => texts.every((each) => text.includes(each)))) return true
  return false
}

/** A class may inherit a member of the API, so an unsteady name counts whatever its owner. */
function isDoubtful({ owner, member }: Reference): boolean {
  if (departureOf(owner)) return true
  if (owner.startsWith('java/')) return false
  const [isApi, { names }] = [isApiClass(owner), suspects()]
  if (isApi && names.has(neutral(owner))) return true
  return member !== undefined && (isApi || !member.startsWith('<')) && names.has(neutral(member))
}

/** All that a class of the application's own needs of the web APIs, or of what left the JDK. */
export const ownLinksOf = (classFile: Buffer, usesApi: boolean): Links | undefined =>
  usesApi || mayBeDoubtful(classFile)
    ? linksOf(classFile, (reference) => isApiClass(reference.owner) || isDoubtful(reference), true)
    : undefined

/** What a library's classes need that some Tomcat or Java lacks. */
export const doubtsIn = (classFiles: Buffer[]): Links[] =>
  classFiles
    .filter(mayBeDoubtful)
    .flatMap((bytes) => linksOf(bytes, isDoubtful) ?? [])
    .filter(({ name, references }) => references.length > 0 && !isApiClass(name))
