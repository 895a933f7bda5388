import { parseXml, XmlDocumentType, XmlElement, XmlError, XmlText } from '@rgrove/parse-xml'
import { decodeXml } from './xml-encoding.js'

export const XML_LIMITS = { bytes: 10_000_000, depth: 200, expansion: 10_000_000, references: 64_000 }

export interface Element {
  name: string
  attributes: Record<string, string>
  /** Its own text, trimmed. */
  text: string
  children: Element[]
  document: XmlFile
  /** Offsets into the document's text. What an entity brought in has those of the element that refers to it. */
  start: number
  end: number
}

export interface XmlFile {
  file: string
  text: string
  root: Element
  doctype?: { publicId?: string; systemId?: string; start: number }
  /** The external entities that the document uses, with where it first does. */
  externals: Map<string, number>
}

/** Gives the bytes of an external entity, if the caller allows it. */
export type EntityReader = (systemId: string) => Buffer | undefined

export class XmlLimitError extends Error {}

export class XmlSyntaxError extends Error {
  constructor(
    message: string,
    /** This is absent when the fault lies in the text of an entity. */
    readonly position?: { text: string; offset: number },
  ) {
    super(message)
  }
}

/** Never opens a file or a connection itself. Throws an EncodingError, an XmlSyntaxError or an XmlLimitError. */
export function parseXmlFile(file: string, bytes: Buffer, readEntity: EntityReader = () => undefined): XmlFile {
  const text = decodeXml(bytes)
  const document = { file, text, externals: new Map() } as XmlFile
  try {
    document.root = new Reader(document, readEntity).read()
    return document
  } catch (error) {
    if (error instanceof RangeError) throw new XmlLimitError(`${XML_LIMITS.depth} nested elements`)
    if (!(error instanceof XmlError)) throw error
    // The parser's own message goes on to quote the file, secrets and all.
    const reason = error.message.replace(/ \(line \d+, column \d+\)[^]*/, '')
    throw new XmlSyntaxError(reason, { text, offset: [...text].slice(0, error.pos).join('').length })
  }
}

const ENTITY = 'entity.content'

// XML forbids these characters, so no document can forge a reference.
const reference = (name: string): string => `\x01${name}\x02`

class Reader {
  readonly #entities = new Map<string, { value?: string; systemId?: string }>()
  #expanded = { characters: 0, references: 0 }

  constructor(
    private readonly document: XmlFile,
    private readonly readEntity: EntityReader,
  ) {}

  read(): Element {
    const declarations =
      /<!ENTITY\s+(%\s+)?(\S+)\s+(?:(SYSTEM|PUBLIC\s+(?:"[^"]*"|'[^']*'))\s+)?(?:"([^"]*)"|'([^']*)')/g
    const { text } = this.document
    const subset = text.includes('<!ENTITY') ? text.replace(/<!--[^]*?(-->|$)/g, '') : ''
    for (const [, isParameter, name = '', external, double, single] of subset.matchAll(declarations)) {
      const literal = double ?? single ?? ''
      if (isParameter && external && subset.includes(`%${name};`))
        this.document.externals.set(literal, text.indexOf(`%${name};`))
      else if (!this.#entities.has(name))
        this.#entities.set(name, external ? { systemId: literal } : { value: literal })
    }
    const parsed = this.#parse(text)
    const doctype = parsed.children.find((node) => node instanceof XmlDocumentType)
    if (doctype)
      this.document.doctype = {
        publicId: doctype.publicId ?? undefined,
        systemId: doctype.systemId ?? undefined,
        start: doctype.start,
      }
    return this.#convert(parsed.root as XmlElement, 1)
  }

  #parse(text: string): ReturnType<typeof parseXml> {
    const resolveUndefinedEntity = (entity: string): string | undefined =>
      this.#entities.has(entity.slice(1, -1)) ? reference(entity.slice(1, -1)) : undefined
    return parseXml(text, { includeOffsets: true, preserveDocumentType: true, resolveUndefinedEntity })
  }

  #convert(node: XmlElement, depth: number, host?: Element): Element {
    if (depth > XML_LIMITS.depth) throw new XmlLimitError(`${XML_LIMITS.depth} nested elements or entities`)
    const { start, end } = host ?? node
    const element: Element = {
      name: node.name,
      attributes: {},
      text: '',
      children: [],
      document: this.document,
      start,
      end,
    }
    for (const [name, value] of Object.entries(node.attributes))
      element.attributes[name] = this.#expand(value, element, depth)
    for (const child of node.children) {
      if (child instanceof XmlElement) element.children.push(this.#convert(child, depth + 1, host))
      else if (child instanceof XmlText) element.text += this.#expand(child.text, element, depth)
    }
    if (node.name !== ENTITY) element.text = element.text.trim()
    return element
  }

  #expand(text: string, host: Element, depth: number): string {
    // eslint-disable-next-line no-control-regex
    return text.replace(/\x01(.*?)\x02/g, (_, name: string) => {
      const { value, systemId } = this.#entities.get(name) ?? {}
      const replacement = value ?? this.#external(systemId ?? '', name)
      if (
        (this.#expanded.characters += replacement.length) > XML_LIMITS.expansion ||
        ++this.#expanded.references > XML_LIMITS.references
      ) {
        throw new XmlLimitError(
          `${XML_LIMITS.references} entity expansions or ${XML_LIMITS.expansion} expanded characters`,
        )
      }
      const content = this.#convert(this.#parseEntity(name, replacement), depth + 1, host)
      host.children.push(...content.children)
      return content.text
    })
  }

  #external(systemId: string, name: string): string {
    if (!this.document.externals.has(systemId))
      this.document.externals.set(systemId, this.document.text.indexOf(`&${name};`))
    const bytes = this.readEntity(systemId)
    return bytes ? decodeXml(bytes).replace(/^<\?xml[^>]*>/, '') : ''
  }

  #parseEntity(name: string, replacement: string): XmlElement {
    try {
      return this.#parse(`<${ENTITY}>${replacement}</${ENTITY}>`).root as XmlElement
    } catch (error) {
      if (!(error instanceof XmlError)) throw error
      throw new XmlSyntaxError(`the entity "${name}" is not well-formed XML`)
    }
  }
}

/** Gives the elements at the end of a path such as `build/plugins/plugin`. */
export const select = (from: Element | Element[] | undefined, path: string): Element[] =>
  path
    .split('/')
    .reduce(
      (found, name) => found.flatMap(({ children }) => children.filter((child) => child.name === name)),
      [from ?? []].flat(),
    )

/** Where an element repeats, the last one counts. */
export const child = (from: Element | undefined, path: string): Element | undefined => select(from, path).at(-1)

export const textOf = (from: Element | undefined, path: string): string | undefined => child(from, path)?.text

export const withName = (elements: Element[], name: string | undefined): Element | undefined =>
  elements.find(({ attributes }) => attributes.name === name)

export const descendants = (element: Element): Element[] =>
  element.children.flatMap((inner) => [inner, ...descendants(inner)])
