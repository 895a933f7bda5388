import path from 'node:path'
import type { Settings } from '../settings/settings.js'
import type { Events } from '../support/events.js'
import { contains, realPath } from '../support/files.js'
import { keyOf } from '../support/hash.js'
import { askGit, type Checkout, commonFolderOf, headStampOf, rootFinder } from './git.js'
import { load, save } from './store.js'

export interface CommitQuery {
  settings: Settings
  events: Events
  /** `key` is a hash of these files' content. */
  files: string[]
  key: string
  /** A WAR that Maven or Gradle built counts as committed when the whole project has no changes. */
  builtWar?: string
  cacheFile: string
}

interface Committed {
  commit?: string
  /** Each file without changes gets the commit's time, in seconds. */
  times: Map<string, number>
}

const NO_SOURCE = /(^|[\\/])(\.env(\..*)?|deployer.*\.properties|\.tcd|node_modules|target|build|\.gradle)$/

/** git is asked only when a file or the commit has changed, since starting it would slow a build with nothing to do. */
export async function committedAmong(query: CommitQuery): Promise<Committed> {
  const { settings, events, files, builtWar, cacheFile } = query
  const project = realPath(settings.basedir)
  const rootOf = rootFinder()
  const folders = [...new Set([...files.map((file) => path.dirname(file)), project])]
  const roots = [...new Set(folders.flatMap((folder) => rootOf(folder) ?? []))]
  if (roots.length === 0) return { times: new Map() }
  const key = keyOf(query.key, files, builtWar, roots, roots.map(headStampOf))
  const known = load<Committed>(cacheFile, key)
  if (known) return known

  const checkouts = new Map<string | undefined, Checkout>()
  for (const root of roots) {
    const folder = commonFolderOf(folders.filter((each) => rootOf(each) === root))
    await askGit(folder, settings.env, builtWar !== undefined).then(
      (checkout) => checkouts.set(root, checkout),
      (error: Error) => events.detail(`The files in ${root} keep their own times: ${error.message}`),
    )
  }
  const times = new Map<string, number>()
  for (const file of files) {
    const checkout = checkouts.get(rootOf(path.dirname(file)))
    if (checkout?.clean.has(file)) times.set(file, checkout.seconds)
  }
  const own = checkouts.get(rootOf(project))
  const outputs = [settings.get('build'), settings.get('history')].map(realPath)
  const isSource = (file: string): boolean => !NO_SOURCE.test(file) && !outputs.some((output) => contains(output, file))
  if (builtWar && own && !own.differing.some(isSource)) times.set(builtWar, own.seconds)
  // A repository that tracks none of the files, such as one of a home folder, does not name their commit.
  const committed = { commit: [own, ...checkouts.values()].find((each) => each?.clean.size)?.commit, times }
  if (checkouts.size === roots.length) save(cacheFile, committed, key)
  return committed
}
