import path from 'node:path'
import { child, type Element, select, textOf, type XmlFile } from '../formats/xml.js'
import type { Library } from './library.js'

type Fragments = Map<Library, XmlFile>
type Fragment = { name?: string; root?: Element }

const names = ({ root }: Fragment, side: string, other: Fragment): boolean =>
  select(root, `ordering/${side}/name`).some(({ text }) => text === other.name)

/** Tells whether the `<ordering>` of either fragment asks for this order. */
export const comesBefore = (first: Fragment, second: Fragment): boolean =>
  names(first, 'before', second) || names(second, 'after', first)

/**
 * The jars in the order of their fragments, without those that an absolute ordering leaves out. Where the descriptors
 * leave the order open it is that of the names; Tomcat's own then depends on where the application lies.
 */
export function inFragmentOrder(libraries: Library[], webXml: XmlFile | undefined, fragments: Fragments): Library[] {
  const nameOf = (library: Library): string =>
    textOf(fragments.get(library)?.root, 'name') ?? path.basename(library.name)
  const absolute = child(webXml?.root, 'absolute-ordering')
  if (!absolute) return inRelativeOrder(libraries, nameOf, fragments)
  const named = select(absolute, 'name').map(({ text }) => text)
  const placed = absolute.children.flatMap(({ name, text }) =>
    libraries.filter((library) => (name === 'others' ? !named.includes(nameOf(library)) : nameOf(library) === text)),
  )
  return [...new Set(placed)]
}

function inRelativeOrder(libraries: Library[], nameOf: (library: Library) => string, fragments: Fragments): Library[] {
  const wishes = (library: Library, wish: string): Element[] => select(fragments.get(library)?.root, `ordering/${wish}`)
  const fragmentOf = (library: Library): Fragment => ({ name: nameOf(library), root: fragments.get(library)?.root })
  const rankOf = (library: Library): number =>
    wishes(library, 'after/others').length - wishes(library, 'before/others').length
  const ranked = libraries.toSorted((a, b) => rankOf(a) - rankOf(b))
  const ordering = ranked.filter((library) => fragments.has(library))
  const [seen, placed] = [new Set<Library>(), new Set<Library>()]
  const place = (library: Library): void => {
    if (seen.has(library)) return
    seen.add(library)
    for (const other of fragments.has(library) ? ranked : ordering)
      if (comesBefore(fragmentOf(other), fragmentOf(library))) place(other)
    placed.add(library)
  }
  ranked.forEach(place)
  return [...placed]
}

/**
 * The jars as Tomcat looks through them for TLDs, where the first with a URI wins. It walks a java.util.HashSet of
 * their paths, so the order is that of its buckets.
 */
export function inScanOrder(libraries: Library[]): Library[] {
  let buckets = 16
  while (libraries.length > buckets * 0.75) buckets *= 2
  const bucketOf = ({ name }: Library): number => {
    const hash = `/${name}`.split('').reduce((sum, letter) => (Math.imul(sum, 31) + letter.charCodeAt(0)) | 0, 0)
    return (hash ^ (hash >>> 16)) & (buckets - 1)
  }
  return libraries.toSorted((a, b) => bucketOf(a) - bucketOf(b))
}
