import { compareText } from '../support/text.js'
import { type Entry, zipOf } from '../formats/zip-writer.js'
import type { PageCache } from './page-cache.js'
import { type Unit, type Units, withTags } from './units.js'

/**
 * Tabs and line breaks would break the index. A changed text does not match on the server, which then compiles the
 * page.
 */
const plain = (text: string): string => text.replace(/[\t\r\n]/g, '?')

const pathOf = ({ className }: Unit): string => className.replaceAll('.', '/')

/** Finds the tag files that the units use at any depth. Unlike a page's name, a tag file's has no slash. */
const tagsOf = (names: string[], units: Units): string[] =>
  [...withTags(names, units).keys()].filter((name) => !name.startsWith('/')).sort(compareText)

/** Packs the classes of the pages and their tag files, with the index that jvm/pages reads. */
export function pageEntriesOf(pages: string[], { units, common }: PageCache): Entry[] {
  const names = [...tagsOf(pages, units), ...pages]
  const classes = names.flatMap((name) => [...(units.get(name) as Unit).classes])
  return [
    { name: 'META-INF/tcd/pages.index', content: Buffer.from(indexOf(names, units, common)) },
    { name: 'META-INF/tcd/pages.zip', content: zipOf(classes) },
  ]
}

/** The index says under which conditions a server may use each class. */
function indexOf(names: string[], units: Units, common: Map<string, string>): string {
  const lines = [...common].map(([fact, value]) => `common\t${plain(fact)}\t${plain(value)}\n`)
  const numbers = new Map<string, number>()
  for (const name of names) {
    const unit = units.get(name) as Unit
    const tags = tagsOf([name], units).map((tag) => units.get(tag) as Unit)
    const own = new Set<number>()
    for (const { facts } of [unit, ...tags]) {
      facts.forEach((value, fact) => {
        if (!numbers.has(fact)) {
          numbers.set(fact, numbers.size)
          lines.push(`fact\t${plain(fact)}\t${plain(value)}\n`)
        }
        own.add(numbers.get(fact) as number)
      })
    }
    const fields = [plain(unit.source), pathOf(unit), [...own].join(' ')]
    lines.push(`${(name.startsWith('/') ? ['page', ...fields, ...tags.map(pathOf)] : ['tag', ...fields]).join('\t')}\n`)
  }
  return lines.join('')
}
