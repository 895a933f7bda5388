import { ACCESS, ClassFile, javaLevelOf, withClassFile } from '../formats/class-file.js'
import { dotted } from '../formats/java-names.js'
import type { Api } from '../toolchain/lines.js'
import { WEB_API } from './api.js'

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
  /** This is undefined where they cannot be told, as from a source. */
  supertypes?: string[]
  /** The Java level that its class file needs. */
  javaLevel?: number
  isAbstract?: boolean
  isPublic?: boolean
  apis: Api[]
  components: Component[]
  /** This is kept for a class of the application's own, for the link check. */
  classFile?: Buffer
}

const COMPONENT = /^L(javax|jakarta)\/servlet\/annotation\/Web(Servlet|Filter|Listener);$/
const QUALIFIED_NAME = /^[\w$]+([./][\w$]+)+$/
const NAME_IN_SIGNATURE = /L([\w$]+\/[\w$/]+)[;<]/g

export const readClassFile = (bytes: Buffer): JavaClass | undefined =>
  withClassFile(bytes, (file) => ({
    name: dotted(file.name),
    supertypes: file.supertypes.map(dotted),
    javaLevel: javaLevelOf(bytes),
    isAbstract: (file.access & ACCESS.abstract) !== 0,
    isPublic: (file.access & ACCESS.public) !== 0,
    apis: apisOf(file),
    components: file.pool.includes('/servlet/annotation/Web') ? componentsOf(file) : [],
    classFile: bytes,
  }))

/** Gives the fields and methods that a class declares, or only the public and protected ones. */
export function membersOf(bytes: Buffer, only?: 'exported'): string[] {
  const members = withClassFile(bytes, (file) => file.body().members) ?? []
  return members
    .filter(({ access }) => !only || access & (ACCESS.public | ACCESS.protected))
    .map(({ member }) => member)
}

/** Gives the dotted names of the classes that a class file may name, in its code, its signatures or a string. */
export function classesNamedIn(bytes: Buffer): string[] {
  const names = new Set<string>()
  for (const text of withClassFile(bytes, (file) => file.texts()) ?? []) {
    if (QUALIFIED_NAME.test(text)) names.add(dotted(text))
    else for (const [, name = ''] of text.matchAll(NAME_IN_SIGNATURE)) names.add(dotted(name))
  }
  return [...names]
}

/** Gives the classes of tag files that a page's class names. */
export const tagFilesIn = (bytes: Buffer): string[] =>
  new ClassFile(bytes)
    .classNames()
    .filter((name) => /_tagx?$/.test(name))
    .map(dotted)

function apisOf(file: ClassFile): Api[] {
  const apis = new Set<Api>()
  for (const { 1: api, index } of file.pool.matchAll(WEB_API))
    if (!apis.has(api as Api) && !file.isInStringLiteral(index)) apis.add(api as Api)
  return [...apis]
}

function componentsOf(file: ClassFile): Component[] {
  const visible = file.body().attributes.find(({ name }) => name === 'RuntimeVisibleAnnotations')
  return (visible ? file.annotationsIn(visible) : []).flatMap(({ type, values }) => {
    const [, api, kind] = COMPONENT.exec(type) ?? []
    if (!kind) return []
    const textsOf = (...keys: string[]): string[] =>
      keys.flatMap((key) => values[key] ?? []).filter((value) => typeof value === 'string')
    const name = textsOf('name', 'filterName')[0] || dotted(file.name)
    const patterns = kind === 'Listener' ? [] : textsOf('value', 'urlPatterns')
    return { kind: kind.toLowerCase() as Component['kind'], api: api as Api, name, patterns }
  })
}
