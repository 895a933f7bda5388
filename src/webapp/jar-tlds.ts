import type { XmlFile } from '../formats/xml.js'
import type { Finding } from '../support/finding.js'
import { readXml, tooLarge } from './descriptor.js'
import { isTldEntry, type Library } from './library.js'

export function descriptorIn({ name, descriptors }: Library, entry: string): XmlFile | Finding | undefined {
  if (!descriptors.has(entry)) return undefined
  const bytes = descriptors.get(entry)
  return bytes ? readXml(`${name}!/${entry}`, bytes) : tooLarge(`${name}!/${entry}`)
}

/** These are large and seldom change, so a build reads them late, and keeps what it has made of them. */
export const tldsIn = (library: Library): (XmlFile | Finding)[] =>
  library.metadata.filter(isTldEntry).flatMap((entry) => descriptorIn(library, entry) ?? [])

/** The URI of each TLD, where the text shows it plainly. The others are for Jasper to parse. */
export const urisIn = (library: Library): [entry: string, uri?: string][] =>
  library.cached('uris', () =>
    library.metadata.filter(isTldEntry).map((entry) => {
      const text = library.descriptors.get(entry)?.toString('latin1') ?? ''
      const uris = [...text.replace(/<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>/g, '\0').matchAll(/<uri>([^]*?)<\/uri>/g)]
      const uri = uris.length === 1 ? uris[0]?.[1]?.trim() : undefined
      return uri && /^[\w:/.#-]+$/.test(uri) ? [entry, uri] : [entry]
    }),
  )
