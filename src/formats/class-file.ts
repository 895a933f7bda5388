import type { Api } from '../toolchain/lines.js'
import { WEB_API } from '../webapp/removed-from-jdk.js'

/** A servlet, filter or listener that an annotation declares. */
export interface Component {
  kind: 'servlet' | 'filter' | 'listener'
  api: Api
  name: string
  patterns: string[]
}

/** What the checks need to know of a class, from its class file or, roughly, from its source. */
export interface JavaClass {
  name: string
  /** Undefined where they cannot be told, as from a source. */
  supertypes?: string[]
  /** The Java release that its class file needs. */
  release?: number
  isAbstract?: boolean
  isPublic?: boolean
  apis: Api[]
  components: Component[]
  /** Kept for a class of the application's own, for the link check. */
  classFile?: Buffer
}

/** A class, or a member of one. Names have slashes; a member is `name(parameters)result` or `name:type`. */
export interface Reference {
  owner: string
  member?: string
  /** The methods whose code may hold the reference. None for a supertype or a type in a signature. */
  users?: string[]
  /** In a source, the variable that the method is called on. */
  receiver?: string
}

/** What a class needs of other classes. */
export interface Links {
  name: string
  references: Reference[]
}

type Wanted = (reference: Reference) => boolean
type Member = { member: string; access: number; code?: Buffer }
type Annotation = { type: string; values: Map<string, string[]> }

const COMPONENT = /^L(javax|jakarta)\/servlet\/annotation\/Web(Servlet|Filter|Listener);$/
const [TEXT, LONG, DOUBLE, CLASS, STRING, FIELD, INTERFACE_METHOD] = [1, 5, 6, 7, 8, 9, 11]
const [PUBLIC, PROTECTED, ABSTRACT] = [0x1, 0x4, 0x400]
/** The instructions that take a constant's index in two bytes: ldc_w, and getstatic to instanceof. */
const takesIndex = (opcode = 0): boolean => opcode === 0x13 || (opcode >= 0xb2 && opcode <= 0xc1)
const QUALIFIED_NAME = /^[\w$]+([./][\w$]+)+$/
const NAME_IN_SIGNATURE = /L([\w$]+\/[\w$/]+)[;<]/g
const NOT_ASCII = /[\x80-\xff]/
const CONSTANT_SIZES = [0, 0, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2]

export const javaLevelOf = (classFile: Buffer): number => classFile.readUInt16BE(6) - 44

/** Undefined for bytes that are no class file. */
export const readClassFile = (bytes: Buffer): JavaClass | undefined => parse(bytes, (reader) => reader.read())

/**
 * Only the references that are wanted: a class has hundreds. Reflection also loads the types in the signatures of its
 * members, which `withSignatures` adds.
 */
export const linksOf = (bytes: Buffer, isWanted: Wanted, withSignatures = false): Links | undefined =>
  parse(bytes, (reader) => reader.links(isWanted, withSignatures))

/** The fields and methods that a class declares, or only the public and protected ones. */
export const membersOf = (bytes: Buffer, only?: 'exported'): string[] =>
  parse(bytes, (reader) => reader.members(only && PUBLIC | PROTECTED)) ?? []

/** The classes that a class file may name, in its code, its signatures or a string. They have dots. */
export const namesIn = (bytes: Buffer): string[] => parse(bytes, (reader) => reader.names()) ?? []

function parse<T>(bytes: Buffer, read: (reader: ClassReader) => T): T | undefined {
  try {
    return bytes.readUInt32BE(0) === 0xcafebabe ? read(new ClassReader(bytes)) : undefined
  } catch (error) {
    if (error instanceof RangeError) return undefined
    throw error
  }
}

/** The classes of tag files that a page's class names. */
export const tagFilesIn = (classFile: Buffer): string[] => new ClassReader(classFile).tagFiles()

class ClassReader {
  #at = 8
  #offsets = new Uint32Array()
  /** The file up to the end of its constants, a character for each byte. */
  #pool = ''
  readonly #view: DataView

  constructor(private readonly bytes: Buffer) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  }

  tagFiles(): string[] {
    const names = indicesOf(CLASS, this.#constants()).map((index) => this.#className(index))
    return names.filter((name) => /_tagx?$/.test(name)).map(dotted)
  }

  names(): string[] {
    const names = new Set<string>()
    for (const index of indicesOf(TEXT, this.#constants())) {
      const text = this.#text(index)
      if (QUALIFIED_NAME.test(text)) names.add(dotted(text))
      else for (const [, name = ''] of text.matchAll(NAME_IN_SIGNATURE)) names.add(dotted(name))
    }
    return [...names]
  }

  read(): JavaClass {
    const apis = this.#apis(this.#constants())
    const access = this.#u2()
    const [isAbstract, isPublic] = [(access & ABSTRACT) !== 0, (access & PUBLIC) !== 0]
    const [name = '', ...supertypes] = this.#types().map(dotted)
    const components = this.#pool.includes('/servlet/annotation/Web')
      ? this.#classAnnotations().flatMap((annotation) => componentOf(annotation, name))
      : []
    const release = javaLevelOf(this.bytes)
    return { name, supertypes, release, isAbstract, isPublic, apis, components, classFile: this.bytes }
  }

  links(isWanted: Wanted, withSignatures: boolean): Links {
    const tags = this.#constants()
    const wanted = new Map<number, Reference>()
    for (let index = 1; index < tags.length; index++) {
      const reference = this.#reference(index, tags[index] as number)
      if (reference && isWanted(reference)) wanted.set(index, reference)
    }
    this.#at += 2
    const [name = '', ...supertypes] = this.#types()
    const members = wanted.size > 0 || withSignatures ? this.#members() : []
    const usersOf = (index: number): string[] =>
      members.filter(({ code }) => code && mayUse(code, index)).map(({ member }) => member)
    const inSignatures = (withSignatures ? members : []).flatMap(({ member }) =>
      Array.from(member.replace(/^[^(:]*/, '').matchAll(/L([^;]+);/g), ([, owner = '']) => ({ owner })),
    )
    const used = [...wanted].map(([index, reference]) => ({ ...reference, users: usersOf(index) }))
    // A member's class is a constant of its own, which adds nothing unless code uses it too.
    const isImplied = ({ owner, member, users }: (typeof used)[number]): boolean =>
      !member &&
      users.length === 0 &&
      !supertypes.includes(owner) &&
      used.some((each) => each.member && each.owner === owner)
    return { name, references: [...used.filter((each) => !isImplied(each)), ...inSignatures.filter(isWanted)] }
  }

  members(access?: number): string[] {
    this.#constants()
    this.#at += 2
    this.#types()
    return this.#members()
      .filter((each) => !access || each.access & access)
      .map(({ member }) => member)
  }

  #reference(index: number, tag: number): Reference | undefined {
    if (tag === CLASS) return { owner: this.#className(index).replace(/^\[+L|;$/g, '') }
    if (tag < FIELD || tag > INTERFACE_METHOD) return undefined
    const nameAndType = this.#target(index, 2)
    const member = memberOf(this.#text(this.#target(nameAndType)), this.#text(this.#target(nameAndType, 2)))
    return { owner: this.#className(this.#target(index)), member }
  }

  /** Notes where each constant is, and gives their tags. */
  #constants(): Uint8Array {
    const tags = new Uint8Array(this.#u2())
    const offsets = (this.#offsets = new Uint32Array(tags.length))
    const view = this.#view
    let at = this.#at
    for (let index = 1; index < tags.length; index++) {
      const tag = (tags[index] = view.getUint8(at++))
      offsets[index] = at
      at += tag === TEXT ? 2 + view.getUint16(at) : (CONSTANT_SIZES[tag] ?? 0)
      if (tag === LONG || tag === DOUBLE) index++
    }
    this.#at = at
    this.#pool = this.bytes.toString('latin1', 0, at)
    return tags
  }

  /** The APIs that its texts name, string literals aside. */
  #apis(tags: Uint8Array): Api[] {
    const apis = new Set<Api>()
    for (const { 1: api, index } of this.#pool.matchAll(WEB_API)) {
      if (apis.has(api as Api)) continue
      const isLiteral = indicesOf(STRING, tags).some((literal) => {
        const start = (this.#offsets[this.#target(literal)] ?? 0) + 2
        return start <= index && index < start + this.#view.getUint16(start - 2)
      })
      if (!isLiteral) apis.add(api as Api)
    }
    return [...apis]
  }

  /** The class, its parent and its interfaces. */
  #types(): string[] {
    const indices = [this.#u2(), this.#u2(), ...this.#repeat(() => this.#u2())]
    return indices.filter(Boolean).map((index) => this.#className(index))
  }

  #members(): Member[] {
    const read = (): Member => {
      const access = this.#u2()
      const member = memberOf(this.#text(this.#u2()), this.#text(this.#u2()))
      const start = this.#attributes().find(({ name }) => this.#text(name) === 'Code')?.start
      const code = start ? this.bytes.subarray(start + 8, start + 8 + this.#view.getUint32(start + 4)) : undefined
      return { member, access, code }
    }
    return [...this.#repeat(read), ...this.#repeat(read)]
  }

  #classAnnotations(): Annotation[] {
    this.#members()
    const visible = this.#attributes().find(({ name }) => this.#text(name) === 'RuntimeVisibleAnnotations')
    if (!visible) return []
    this.#at = visible.start
    return this.#repeat(() => this.#annotation())
  }

  #attributes(): { name: number; start: number }[] {
    return this.#repeat(() => {
      const attribute = { name: this.#u2(), start: this.#at + 4 }
      this.#at += 4 + this.bytes.readUInt32BE(this.#at)
      return attribute
    })
  }

  #annotation(): Annotation {
    return {
      type: this.#text(this.#u2()),
      values: new Map(this.#repeat(() => [this.#text(this.#u2()), this.#strings()])),
    }
  }

  /** Reads one annotation value, keeping only its strings. */
  #strings(): string[] {
    const tag = String.fromCharCode(this.bytes.readUInt8(this.#at++))
    if (tag === 's') return [this.#text(this.#u2())]
    if (tag === '[') return this.#repeat(() => this.#strings()).flat()
    if (tag === '@') this.#annotation()
    else this.#at += tag === 'e' ? 4 : 2
    return []
  }

  #repeat<T>(read: () => T): T[] {
    return Array.from({ length: this.#u2() }, read)
  }

  #u2(): number {
    return this.#view.getUint16((this.#at += 2) - 2)
  }

  #text(index: number): string {
    const start = (this.#offsets[index] || -1) + 2
    const end = start + this.#view.getUint16(start - 2)
    const text = this.#pool.slice(start, end)
    return NOT_ASCII.test(text) ? this.bytes.toString('utf8', start, end) : text
  }

  #className(index: number): string {
    return this.#text(this.#target(index))
  }

  /** The index that a constant points to, or with `skip` the second of two. */
  #target(index: number, skip = 0): number {
    return this.#view.getUint16((this.#offsets[index] || -3) + skip)
  }
}

export const dotted = (name: string): string => name.replaceAll('/', '.')

export const slashed = (name: string): string => name.replaceAll('.', '/')

export const nameOfMember = (member: string): string => member.replace(/[(:].*/, '')

/** A method's parameter types, as descriptors. */
export const parametersOf = (method: string): string[] => /\((.*)\)/.exec(method)?.[1]?.match(/\[*(L[^;]+;|\w)/g) ?? []

const memberOf = (name: string, type: string): string => (type.startsWith('(') ? name + type : `${name}:${type}`)

/** Looks for the instruction without decoding the code, so operands may pass for one. */
function mayUse(code: Buffer, index: number): boolean {
  const operand = Buffer.from([index >> 8, index & 0xff])
  for (let at = 0; (at = code.indexOf(operand, at + 1)) > 0;) if (takesIndex(code[at - 1])) return true
  return false
}

function indicesOf(tag: number, tags: Uint8Array): number[] {
  const indices: number[] = []
  for (let index = 0; (index = tags.indexOf(tag, index + 1)) > 0;) indices.push(index)
  return indices
}

function componentOf({ type, values }: Annotation, className: string): Component[] {
  const [, api, kind] = COMPONENT.exec(type) ?? []
  if (!kind) return []
  const name = (values.get('name') ?? values.get('filterName'))?.[0] || className
  const patterns = kind === 'Listener' ? [] : [...(values.get('value') ?? []), ...(values.get('urlPatterns') ?? [])]
  return [{ kind: kind.toLowerCase() as Component['kind'], api: api as Api, name, patterns }]
}
