import fs from 'node:fs'
import { ACCESS, type Attribute, ClassFile, type Member, withClassFile } from '../formats/class-file.js'
import { classesInDescriptor, dotted, packageOf } from '../formats/java-names.js'
import { withZip } from '../formats/zip.js'
import { hashOf, keyOf } from '../support/hash.js'
import { memoized } from '../support/maps.js'
import type { Application } from '../webapp/application.js'
import { byPackage, type Library } from '../webapp/library.js'
import { CLASSES } from '../webapp/tree.js'

/** An edit inside a method changes neither digest, unless it makes the code use another class. */
interface ClassDigests {
  /** This covers all that a compiler sees: supertypes, signatures, constants and annotations. */
  shape: string
  /** This also covers the classes that the code names, since a JVM may load them to verify it. */
  links: string
}

export const digestsOf = (bytes: Buffer): ClassDigests =>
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

/**
 * Hashes each dependency that jvm/worker/Dependencies.java reports: `shape CLASS`, `links CLASS` or `resource NAME`. A
 * page is out of date when one of its hashes has changed. The server's jars are left out, since a change to those
 * compiles everything.
 */
export class DependencyHashes {
  #jarsByPackage?: Map<string, Library[]>

  constructor(
    private readonly application: Application,
    /** A class that javac compiled hides a class file of the same name. */
    private readonly compiled: Map<string, Buffer>,
    private readonly hashOfFile: (file: string) => string,
  ) {}

  readonly of = memoized((dependency: string): string => {
    const space = dependency.indexOf(' ')
    const [kind, name] = [dependency.slice(0, space), dependency.slice(space + 1)]
    return kind === 'resource' ? this.#resource(name) : (this.#digests(name)?.[kind as keyof ClassDigests] ?? '')
  })

  #digests(name: string): ClassDigests | undefined {
    const file = this.application.tree.files.get(`${CLASSES}${name}.class`)
    const own = this.compiled.get(`${name}.class`) ?? (file && fs.readFileSync(file.path))
    if (own) return digestsOf(own)
    const [jar] = this.#jarsWith(`${name}.class`)
    return jar?.cached(`digests ${name}`, () => digestsOf(jar.classFiles.read(`${name}.class`) ?? Buffer.alloc(0)))
  }

  /** Code may ask for all resources of a name, or for a folder that it then lists. */
  #resource(name: string): string {
    const { tree, libraries } = this.application
    const hashOfJar = (jar: Library): string => this.hashOfFile(jar.path)
    if (name.endsWith('.class')) {
      const [made, file] = [this.compiled.get(name), tree.files.get(CLASSES + name)]
      if (made) return hashOf(made)
      return file ? this.hashOfFile(file.path) : this.#jarsWith(name).map(hashOfJar).join()
    }
    const folder = name.replace(/(^\.?\/*|\/+)$/, '')
    const matches = (each: string): boolean => each === folder || folder === '' || each.startsWith(`${folder}/`)
    const files = [...tree.files.values()].filter(
      (file) => file.name.startsWith(CLASSES) && matches(file.name.slice(CLASSES.length)),
    )
    return keyOf(
      [...this.compiled].filter(([each]) => matches(each)).map(([each, bytes]) => [each, hashOf(bytes)]),
      files.map((file) => [file.name, this.hashOfFile(file.path)]),
      libraries
        .filter((jar) => (name.startsWith('META-INF/') ? jar.metadata : resourcesIn(jar)).some(matches))
        .map(hashOfJar),
    )
  }

  #jarsWith(classFile: string): Library[] {
    this.#jarsByPackage ??= byPackage(this.application.libraries)
    const candidates = this.#jarsByPackage.get(packageOf(dotted(classFile.replace(/\.class$/, '')))) ?? []
    return candidates.filter((jar) => jar.cached(`has ${classFile}`, () => jar.classFiles.names().includes(classFile)))
  }
}

/** Lists a jar's resources, and the folders of its classes. */
const resourcesIn = (jar: Library): string[] =>
  jar.cached('resources', () => {
    const names = jar.damage ? [] : withZip(jar.path, (zip) => zip.names)
    return [...new Set(names.map((name) => name.replace(/[^/]+\.class$/, '')))]
  })
