import { ACCESS, type Attribute, ClassFile, type Member, withClassFile } from '../formats/class-file.js'
import { classesInDescriptor } from '../formats/java-names.js'
import { hashOf, keyOf } from '../support/hash.js'

/** An edit inside a method changes neither digest, unless it makes the code use another class. */
export interface Outline {
  /** This covers all that a compiler sees: supertypes, signatures, constants and annotations. */
  shape: string
  /** This also covers the classes that the code names, since a JVM may load them to verify it. */
  links: string
}

export const outlineOf = (bytes: Buffer): Outline =>
  withClassFile(bytes, (file) => {
    const shape = shapeOf(file)
    return { shape, links: keyOf(shape, classesUsedBy(file)) }
  }) ?? { shape: hashOf(bytes), links: hashOf(bytes) }

function shapeOf(file: ClassFile): string {
  const declaredIn = (attributes: Attribute[]): unknown[] =>
    attributes.map((each) => [each.name, ...file.declaredBy(each)]).filter((parts) => parts.length > 1)
  const { members, attributes } = file.body()
  const header = [file.bytes.toString('hex', 0, 8), file.access, file.name, file.supertypes]
  const visible = members
    .filter(isSeenByCompiler)
    .map((each) => [each.access, each.member, declaredIn(each.attributes)])
  return keyOf(header, visible, declaredIn(attributes))
}

const isSeenByCompiler = ({ access, member }: Member): boolean =>
  !member.startsWith('<clinit>') && (access & (ACCESS.synthetic | ACCESS.bridge)) !== ACCESS.synthetic

/** Leaves out the JDK's classes and the class's own anonymous ones, since those are always there. */
function classesUsedBy(file: ClassFile): string[] {
  const names = [
    ...file.classNames().flatMap((name) => (name.startsWith('[') ? classesInDescriptor(name) : name)),
    ...file.usedDescriptors().flatMap(classesInDescriptor),
  ]
  const isOwn = (name: string): boolean => name.replace(/(\$\d+)+$/, '') === file.name
  return [...new Set(names)].filter((name) => !name.startsWith('java/') && !isOwn(name)).sort()
}
