/** A class, or a member of one. Names have slashes; a member is `name(parameters)result` or `name:type`. */
export interface Reference {
  owner: string
  member?: string
}

export interface Attribute {
  name: string
  start: number
}

export interface Member {
  access: number
  /** It is written as in a `Reference`. */
  member: string
  attributes: Attribute[]
}

interface Annotation {
  type: string
  values: Record<string, AnnotationValue>
}

type AnnotationValue = string | Annotation | AnnotationValue[]

export const ACCESS = { public: 0x1, protected: 0x4, bridge: 0x40, abstract: 0x400, synthetic: 0x1000 }

const [TEXT, LONG, DOUBLE, CLASS, STRING, FIELD, INTERFACE_METHOD, NAME_AND_TYPE] = [1, 5, 6, 7, 8, 9, 11, 12]
const CONSTANT_SIZES = [0, 0, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2]
const NOT_ASCII = /[\x80-\xff]/

export const javaLevelOf = (bytes: Buffer): number => bytes.readUInt16BE(6) - 44

/** Gives undefined for bytes that are no class file, or a damaged one. */
export function withClassFile<T>(bytes: Buffer, read: (file: ClassFile) => T): T | undefined {
  try {
    return bytes.readUInt32BE(0) === 0xcafebabe ? read(new ClassFile(bytes)) : undefined
  } catch (error) {
    if (error instanceof RangeError) return undefined
    throw error
  }
}

/** Decodes only what is asked for, since a build reads thousands of classes. */
export class ClassFile {
  readonly access: number
  readonly name: string
  /** The parent, then the interfaces. */
  readonly supertypes: string[]
  /** The file up to the end of its constants, with a character for each byte, which is fast to search. */
  readonly pool: string
  readonly #view: DataView
  readonly #tags: Uint8Array
  readonly #offsets: Uint32Array
  readonly #bodyStart: number
  #at = 8

  constructor(readonly bytes: Buffer) {
    const view = (this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length))
    const tags = (this.#tags = new Uint8Array(this.#u2()))
    const offsets = (this.#offsets = new Uint32Array(tags.length))
    let at = this.#at
    for (let index = 1; index < tags.length; index++) {
      const tag = (tags[index] = view.getUint8(at++))
      offsets[index] = at
      at += tag === TEXT ? 2 + view.getUint16(at) : (CONSTANT_SIZES[tag] ?? 0)
      if (tag === LONG || tag === DOUBLE) index++
    }
    this.#at = at
    this.pool = bytes.toString('latin1', 0, at)
    this.access = this.#u2()
    this.name = this.#constant()
    this.supertypes = [this.#constant(), ...this.#list(() => this.#constant())].filter(Boolean)
    this.#bodyStart = this.#at
  }

  texts(): string[] {
    return this.#indicesOf(TEXT).map((index) => this.#text(index))
  }

  classNames(): string[] {
    return this.#indicesOf(CLASS).map((index) => this.#valueOf(index))
  }

  /** Gives the type descriptors of the fields and methods that the code uses. */
  usedDescriptors(): string[] {
    return this.#indicesOf(NAME_AND_TYPE).map((index) => this.#text(this.#follow(index, 2)))
  }

  isInStringLiteral(offset: number): boolean {
    return this.#indicesOf(STRING).some((literal) => {
      const start = (this.#offsets[this.#follow(literal)] ?? 0) + 2
      return start <= offset && offset < start + this.#view.getUint16(start - 2)
    })
  }

  /** Gives the wanted references, by the index of their constant. */
  references(isWanted: (reference: Reference) => boolean): Map<number, Reference> {
    const wanted = new Map<number, Reference>()
    for (let index = 1; index < this.#tags.length; index++) {
      const reference = this.#reference(index)
      if (reference && isWanted(reference)) wanted.set(index, reference)
    }
    return wanted
  }

  /** Gives the fields and methods, and the attributes of the class itself. */
  body(): { members: Member[]; attributes: Attribute[] } {
    const readMember = (): Member => ({
      access: this.#u2(),
      member: memberOf(this.#text(this.#u2()), this.#text(this.#u2())),
      attributes: this.#attributes(),
    })
    this.#at = this.#bodyStart
    const members = [...this.#list(readMember), ...this.#list(readMember)]
    return { members, attributes: this.#attributes() }
  }

  codeOf({ attributes }: Member): Buffer | undefined {
    const start = attributes.find(({ name }) => name === 'Code')?.start
    return start ? this.bytes.subarray(start + 8, start + 8 + this.#view.getUint32(start + 4)) : undefined
  }

  annotationsIn({ start }: Attribute): Annotation[] {
    this.#at = start
    return this.#list(() => this.#annotation())
  }

  /** Gives what a compiler learns from an attribute. That is nothing for code and for debugging information. */
  declaredBy(attribute: Attribute): unknown[] {
    const { name } = attribute
    this.#at = attribute.start
    if (/^(ConstantValue|Signature)$/.test(name)) return [this.#constant()]
    if (/^(Exceptions|PermittedSubclasses)$/.test(name)) return this.#list(() => this.#constant())
    if (/^Runtime(Inv|V)isibleAnnotations$/.test(name)) return this.annotationsIn(attribute)
    if (name === 'RuntimeVisibleParameterAnnotations')
      return Array.from({ length: this.#view.getUint8(this.#at++) }, () => this.#list(() => this.#annotation()))
    if (name === 'AnnotationDefault') return [this.#annotationValue()]
    if (name !== 'InnerClasses') return /^(Deprecated|Record)$/.test(name) ? [true] : []
    const nested = this.#list(() => [this.#constant(), this.#constant(), this.#constant(), this.#u2()])
    return nested.filter(([inner, outer]) => inner === this.name || outer === this.name)
  }

  #reference(index: number): Reference | undefined {
    const tag = this.#tags[index] as number
    if (tag === CLASS) return { owner: this.#valueOf(index).replace(/^\[+L|;$/g, '') }
    if (tag < FIELD || tag > INTERFACE_METHOD) return undefined
    const nameAndType = this.#follow(index, 2)
    const member = memberOf(this.#text(this.#follow(nameAndType)), this.#text(this.#follow(nameAndType, 2)))
    return { owner: this.#valueOf(this.#follow(index)), member }
  }

  #attributes(): Attribute[] {
    return this.#list(() => {
      const attribute = { name: this.#text(this.#u2()), start: this.#at + 4 }
      this.#at += 4 + this.#view.getUint32(this.#at)
      return attribute
    })
  }

  #annotation(): Annotation {
    const type = this.#constant()
    return { type, values: Object.fromEntries(this.#list(() => [this.#constant(), this.#annotationValue()])) }
  }

  #annotationValue(): AnnotationValue {
    const tag = String.fromCharCode(this.#view.getUint8(this.#at++))
    if (tag === '[') return this.#list(() => this.#annotationValue())
    if (tag === '@') return this.#annotation()
    return tag === 'e' ? this.#constant() + this.#constant() : this.#constant()
  }

  #list<T>(read: () => T): T[] {
    return Array.from({ length: this.#u2() }, read)
  }

  #u2(): number {
    return this.#view.getUint16((this.#at += 2) - 2)
  }

  #constant(): string {
    return this.#valueOf(this.#u2())
  }

  /** A number is given in hex, and the index 0, which stands for none, as an empty text. */
  #valueOf(index: number): string {
    const tag = this.#tags[index]
    if (!tag) return ''
    if (tag === TEXT) return this.#text(index)
    if (tag === CLASS || tag === STRING) return this.#text(this.#follow(index))
    const start = this.#offsets[index] as number
    return this.bytes.toString('hex', start - 1, start + (CONSTANT_SIZES[tag] ?? 0))
  }

  #text(index: number): string {
    const start = (this.#offsets[index] || -1) + 2
    const text = this.pool.slice(start, start + this.#view.getUint16(start - 2))
    return NOT_ASCII.test(text) ? decodeModifiedUtf8(text) : text
  }

  /** Gives the index that a constant points to, or with `skip` the second of two. */
  #follow(index: number, skip = 0): number {
    return this.#view.getUint16((this.#offsets[index] || -3) + skip)
  }

  #indicesOf(tag: number): number[] {
    const indices: number[] = []
    for (let index = 0; (index = this.#tags.indexOf(tag, index + 1)) > 0;) indices.push(index)
    return indices
  }
}

/** Java encodes each half of a surrogate pair on its own, which a UTF-8 decoder would replace. */
const decodeModifiedUtf8 = (bytes: string): string =>
  bytes.replace(/[\xc0-\xef][\x80-\xbf]+/g, (sequence) => {
    let unit = sequence.charCodeAt(0) & 0x1f
    for (const byte of sequence.slice(1)) unit = (unit << 6) | (byte.charCodeAt(0) & 0x3f)
    return String.fromCharCode(unit)
  })

const memberOf = (name: string, type: string): string => (type.startsWith('(') ? name + type : `${name}:${type}`)
