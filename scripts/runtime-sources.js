// Each jar in data/runtime names the sources that it was compiled from, so that a test notices when it is out of date.
import path from 'node:path'
import { contentsBelow, PACKAGE_ROOT } from '../lib/support/files.js'
import { hashOf, keyOf } from '../lib/support/hash.js'

export const SOURCES_DIGEST = 'sources.sha256'

/** The folders of jvm/ that each jar is compiled from. */
export const PARTS = { pages: ['pages', 'jars'], witness: ['witness', 'jars'], helper: ['helper', 'witness', 'jars'] }

export const sourcesOf = (part) =>
  new Map(PARTS[part].flatMap((folder) => [...contentsBelow(path.join(PACKAGE_ROOT, 'jvm', folder))]))

export const sourcesDigestOf = (part) => keyOf([...sourcesOf(part)].map(([name, content]) => [name, hashOf(content)]))
