import { type Reference, withClassFile } from '../formats/class-file.js'
import { classesInDescriptor, nameOfMember } from '../formats/java-names.js'
import { type ApiChange, apiChanges, isApiClass, neutral } from './api.js'
import { jdkRemovalOf, REMOVED_NAMES } from './removed-from-jdk.js'

export interface Link extends Reference {
  /** The methods whose code may hold the reference. A supertype or a type in a signature has none. */
  users?: string[]
  /** In a source, the variable that the method is called on. */
  receiver?: string
}

/** What a class needs of other classes. */
export interface Links {
  name: string
  references: Link[]
}

interface ChangedNames {
  /** The classes and members that not every Tomcat has, with `~` for javax or jakarta. */
  names: Set<string>
  /** Finds them in a class file, and gives the name of a member. */
  pattern: RegExp
  /** A class that uses a member holds all the texts of one of its lists. */
  textsByMember: Map<string, string[][]>
}

let known: ChangedNames | undefined

const changedNames = (): ChangedNames => (known ??= changedNamesOf(apiChanges()))

function changedNamesOf(parts: ApiChange[]): ChangedNames {
  const textsByMember = new Map<string, string[][]>()
  for (const { owner, member, isDropped } of parts) {
    if (!member) continue
    const name = nameOfMember(member)
    // The added members have everyday names, so their class has to be named too.
    const texts = [...member.slice(name.length).split(/[~:]/), isDropped ? '' : owner.replace(/.*\//, '')]
    textsByMember.set(name, [...(textsByMember.get(name) ?? []), texts])
  }
  const patterns = [
    // In a class file a name follows its length.
    `\\0[\\x01-\\x3f](${[...textsByMember.keys()].sort().reverse().join('|')})`,
    ...parts.filter(({ member }) => !member).map(({ owner }) => owner.slice(1).replaceAll('$', '\\$')),
    ...REMOVED_NAMES,
  ]
  const names = new Set(parts.map(({ owner, member }) => member ?? owner))
  return { names, pattern: new RegExp(patterns.join('|'), 'g'), textsByMember }
}

/** Rules out most classes by their text, which costs far less than reading their references. */
function mayBeNonPortable(classFile: Buffer): boolean {
  const { pattern, textsByMember } = changedNames()
  const text = classFile.toString('latin1')
  for (const [, name] of text.matchAll(pattern))
    if (!name || textsByMember.get(name)?.some((texts) => texts.every((each) => text.includes(each)))) return true
  return false
}

/** A class may inherit a member of the API, so a changed name counts whatever its owner. */
function isNonPortable({ owner, member }: Reference): boolean {
  if (jdkRemovalOf(owner)) return true
  if (owner.startsWith('java/')) return false
  const [isApi, { names }] = [isApiClass(owner), changedNames()]
  if (isApi && names.has(neutral(owner))) return true
  return member !== undefined && (isApi || !member.startsWith('<')) && names.has(neutral(member))
}

/** Gives all that a class of the application's own needs of the web APIs, or of what left the JDK. */
export const ownLinksOf = (classFile: Buffer, usesApi: boolean): Links | undefined =>
  usesApi || mayBeNonPortable(classFile)
    ? linksOf(classFile, (reference) => isApiClass(reference.owner) || isNonPortable(reference), true)
    : undefined

/** Gives what a library's classes need that some Tomcat or Java lacks. */
export const nonPortableLinksIn = (classFiles: Buffer[]): Links[] =>
  classFiles
    .filter(mayBeNonPortable)
    .flatMap((bytes) => linksOf(bytes, isNonPortable) ?? [])
    .filter(({ name, references }) => references.length > 0 && !isApiClass(name))

/** Reflection also loads the types in the signatures of a class's members, which `withSignatures` adds. */
const linksOf = (
  bytes: Buffer,
  isWanted: (reference: Reference) => boolean,
  withSignatures = false,
): Links | undefined =>
  withClassFile(bytes, (file) => {
    const wanted = file.references(isWanted)
    const members = wanted.size > 0 || withSignatures ? file.body().members : []
    const bodies = members.map((each) => ({ member: each.member, code: file.codeOf(each) }))
    const usersOf = (index: number): string[] =>
      bodies.filter(({ code }) => code && mayUse(code, index)).map(({ member }) => member)
    const used = [...wanted].map(([index, reference]) => ({ ...reference, users: usersOf(index) }))
    // A member's class is a constant of its own, which adds nothing unless code uses it too.
    const isImplied = ({ owner, member, users }: (typeof used)[number]): boolean =>
      !member &&
      users.length === 0 &&
      !file.supertypes.includes(owner) &&
      used.some((each) => each.member && each.owner === owner)
    const inSignatures = (withSignatures ? members : [])
      .flatMap(({ member }) => classesInDescriptor(member.replace(/^[^(:]*/, '')))
      .map((owner) => ({ owner }))
    return {
      name: file.name,
      references: [...used.filter((each) => !isImplied(each)), ...inSignatures.filter(isWanted)],
    }
  })

/** The instructions that take a constant's index in two bytes are ldc_w, and getstatic to instanceof. */
const takesIndex = (opcode = 0): boolean => opcode === 0x13 || (opcode >= 0xb2 && opcode <= 0xc1)

/** Looks for the instruction without decoding the code, so operands may pass for one. */
function mayUse(code: Buffer, index: number): boolean {
  const operand = Buffer.from([index >> 8, index & 0xff])
  for (let at = 0; (at = code.indexOf(operand, at + 1)) > 0;) if (takesIndex(code[at - 1])) return true
  return false
}
