import type { Api } from '../toolchain/lines.js'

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
  apis: Api[]
  components: Component[]
}

type Annotation = { type: string; values: Map<string, string[]> }

const WEB_API = /(javax|jakarta)\/(?:servlet|websocket|el)\//g
const COMPONENT = /^L(javax|jakarta)\/servlet\/annotation\/Web(Servlet|Filter|Listener);$/
const [TEXT, LONG, DOUBLE, CLASS, STRING] = [1, 5, 6, 7, 8]
const CONSTANT_SIZES = [0, 0, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2]

export const javaReleaseOf = (classFile: Buffer): number => classFile.readUInt16BE(6) - 44

/** Undefined for bytes that are no class file. */
export function readClassFile(bytes: Buffer): JavaClass | undefined {
  try {
    return bytes.readUInt32BE(0) === 0xcafebabe ? new ClassReader(bytes).read() : undefined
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

  constructor(private readonly bytes: Buffer) {}

  tagFiles(): string[] {
    const names = indicesOf(CLASS, this.#constants()).map((index) => this.#text(this.#target(index)))
    return names.filter((name) => /_tagx?$/.test(name)).map((name) => name.replaceAll('/', '.'))
  }

  read(): JavaClass {
    const tags = this.#constants()
    const mayUseApi = this.bytes.includes('javax/') || this.bytes.includes('jakarta/')
    const types = mayUseApi ? this.#names(tags).join() : ''
    const apis = [...new Set(Array.from(types.matchAll(WEB_API), ([, api]) => api as Api))]
    this.#at += 2
    const [name = '', ...parent] = [this.#u2(), this.#u2()].filter(Boolean).map((index) => this.#className(index))
    const supertypes = [...parent, ...this.#repeat(() => this.#className(this.#u2()))]
    const components =
      apis.length === 0 ? [] : this.#classAnnotations().flatMap((annotation) => componentOf(annotation, name))
    return { name, supertypes, release: javaReleaseOf(this.bytes), apis, components }
  }

  /** Notes where each constant is, and gives their tags. Every class of every jar passes through this loop. */
  #constants(): Uint8Array {
    const tags = new Uint8Array(this.#u2())
    const offsets = (this.#offsets = new Uint32Array(tags.length))
    const view = new DataView(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length)
    let at = this.#at
    for (let index = 1; index < tags.length; index++) {
      const tag = (tags[index] = view.getUint8(at++))
      offsets[index] = at
      at += tag === TEXT ? 2 + view.getUint16(at) : (CONSTANT_SIZES[tag] ?? 0)
      if (tag === LONG || tag === DOUBLE) index++
    }
    this.#at = at
    return tags
  }

  /** All texts but the string literals. */
  #names(tags: Uint8Array): string[] {
    const literals = new Set(indicesOf(STRING, tags).map((index) => this.#target(index)))
    return indicesOf(TEXT, tags).flatMap((index) => (literals.has(index) ? [] : this.#text(index)))
  }

  #classAnnotations(): Annotation[] {
    const skipMember = (): void => {
      this.#at += 6
      this.#attributes()
    }
    this.#repeat(skipMember)
    this.#repeat(skipMember)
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
    return this.bytes.readUInt16BE((this.#at += 2) - 2)
  }

  #text(index: number): string {
    const offset = this.#offsets[index] || -1
    return this.bytes.toString('utf8', offset + 2, offset + 2 + this.bytes.readUInt16BE(offset))
  }

  #className(index: number): string {
    return this.#text(this.#target(index)).replaceAll('/', '.')
  }

  /** The index of the text that a class or string constant points to. */
  #target(index: number): number {
    return this.bytes.readUInt16BE(this.#offsets[index] || -1)
  }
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
