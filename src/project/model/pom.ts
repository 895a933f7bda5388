import fs from 'node:fs'
import path from 'node:path'
import { child, type Element, select, textOf } from '../../formats/xml.js'
import { isFile, isFolder } from '../../support/files.js'
import { decodeText } from '../../support/text.js'
import { readXml } from '../../webapp/descriptor.js'
import { fillPlaceholders } from './placeholders.js'

/** A POM with the parents that lie on this disk. */
export class Pom {
  readonly folder: string
  readonly text: string
  /** A POM that is not well-formed has none, and Maven reports that. */
  readonly root?: Element
  /** This POM, and then its parents. */
  readonly lineage: Pom[] = [this]

  constructor(
    readonly file: string,
    children: string[] = [],
  ) {
    this.folder = path.dirname(file)
    const bytes = fs.readFileSync(file)
    this.text = decodeText(bytes).replace(/<!--[^]*?-->/g, '')
    const document = readXml(file, bytes)
    this.root = 'root' in document ? document.root : undefined
    const declared = child(this.root, 'parent')
    const location = declared && (textOf(declared, 'relativePath') ?? '..')
    const parentFile = location ? pomAt(this.pathOf(location)) : undefined
    const parent = parentFile && ![file, ...children].includes(parentFile) && new Pom(parentFile, [file, ...children])
    if (parent && parent.artifactId === textOf(declared, 'artifactId')) this.lineage.push(...parent.lineage)
  }

  get artifactId(): string {
    return textOf(this.root, 'artifactId') ?? ''
  }

  /** Gives the POMs of its modules, in whichever profile they are listed. */
  get moduleFiles(): string[] {
    const named = this.text.matchAll(/<(?:module|subproject)>\s*([^<]+?)\s*<\//g)
    return [...named].flatMap(([, name = '']) => pomAt(this.pathOf(name)) ?? [])
  }

  get packaging(): string {
    const stated = this.root ? textOf(this.root, 'packaging') : /<packaging>\s*([^<\s]+)/.exec(this.text)?.[1]
    return this.fill(stated ?? 'jar')
  }

  /** Gives the elements at a path in it, its parents and their profiles, the nearest first. */
  all(inside: string): Element[] {
    return this.lineage.flatMap(({ root }) => [...select(root, inside), ...select(root, `profiles/profile/${inside}`)])
  }

  /** Fills the placeholders that the POMs themselves define. */
  fill(text: string): string {
    return fillPlaceholders(text, (name) => this.#property(name))
  }

  pathOf(text: string): string {
    return path.resolve(this.folder, this.fill(text).replaceAll('\\', '/'))
  }

  #property(name: string): string | undefined {
    const field = name.replace(/^(project|pom)\./, '')
    if (field === 'basedir') return this.folder
    if (field === 'parent.basedir') return this.lineage[1]?.folder
    if (field === 'build.directory') return this.all('build/directory')[0]?.text ?? 'target'
    if (/^(version|groupId|artifactId)$/.test(field))
      return textOf(this.root, field) ?? textOf(this.root, `parent/${field}`)
    return field.startsWith('parent.')
      ? textOf(this.root, field.replace('.', '/'))
      : this.all(`properties/${name}`)[0]?.text
  }
}

export const pomAt = (location: string): string | undefined =>
  [isFolder(location) ? path.join(location, 'pom.xml') : location].find(isFile)
