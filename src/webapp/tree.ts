import fs from 'node:fs'
import path from 'node:path'
import { unzip } from '../formats/unzip.js'
import type { Settings } from '../settings/settings.js'
import { attempt, badSetting, errorCode, TcdError } from '../support/errors.js'
import { isFile, isFolder, realPath, relativePath } from '../support/files.js'
import { compareText } from '../support/text.js'
import { classPathOf } from '../toolchain/tomcat.js'
import { type Matcher, matcherOf } from './globs.js'

export interface AppFile {
  /** Its name in the WAR; for a source outside the application, its path from the project's folder. */
  name: string
  path: string
  stats: fs.Stats
  /** The user's own file, when `path` is a copy that tcd made of it. */
  original?: string
}

/** What goes into the WAR as it is, and the Java sources that go in compiled. */
export interface Tree {
  files: Map<string, AppFile>
  folders: Set<string>
  sources: AppFile[]
}

export const CLASSES = 'WEB-INF/classes/'

const NEVER_PACKED =
  /^(\.(git|hg|svn|bzr|jj|cvs)(ignore|attributes|modules|keep|tags|sub|substate)?|CVS|_darcs|\.tcd|\.DS_Store|\.env(rc|\..*)?|deployer.*\.properties(\..*)?|.*~|\.#.*)$/i

/** `realNames` is what `unzip` gave, if `webapp` is an unpacked WAR. */
export async function readTree(
  webapp: string | undefined,
  settings: Settings,
  realNames?: Map<string, string>,
): Promise<Tree> {
  const isUnpackedWar = realNames !== undefined
  const walker = new Walker(privatePaths(settings), await matcherOf(settings.get('exclude')))
  if (webapp) walker.walk(webapp, '', realNames)
  for (const jar of classPathOf(settings, 'war.libraries')) walker.addFile(jar, `WEB-INF/lib/${path.basename(jar)}`)
  for (const { folder, target } of settings.get('overlay')) {
    if (target && isFile(folder)) walker.addFile(folder, target.slice(0, -1))
    else walker.walk(existing(folder, 'overlay'), target)
  }
  const { files } = walker.tree
  for (const file of [...files.values()].filter(({ name }) => name.startsWith(CLASSES) && name.endsWith('.java'))) {
    // Maven packs a source beside its class only when it is meant to be shipped.
    if (!isUnpackedWar || !files.has(file.name.replace(/java$/, 'class'))) walker.takeAsSource(file, file.name)
  }
  for (const folder of settings.get('sources')) {
    const added = walker.walk(existing(folder, 'sources'), CLASSES).filter(({ name }) => name.endsWith('.java'))
    for (const file of added) walker.takeAsSource(file, relativePath(settings.basedir, file.path))
  }
  return walker.finish()
}

function existing(folder: string, key: string): string {
  if (isFolder(folder)) return folder
  throw badSetting(`${key} names ${folder}, which is not a folder`, `build it first, or correct ${key}`)
}

/** Gives what belongs to the project or to tcd, and so stays out of the WAR even with `webapp=.`. */
function privatePaths(settings: Settings): Set<string> {
  const keys = ['build', 'history', 'cache', 'tls.cert', 'tls.key'] as const
  // A build does not need the server's settings to be complete.
  const configured = keys.flatMap((key) => attempt(() => settings.get(key)) ?? [])
  return new Set(
    [
      ...configured,
      ...settings.files,
      path.join(settings.get('build'), 'webapp'),
      path.join(settings.basedir, 'node_modules'),
    ].map(realPath),
  )
}

class Walker {
  readonly tree: Tree = { files: new Map(), folders: new Set(), sources: [] }

  constructor(
    private readonly hidden: Set<string>,
    private readonly isExcluded: Matcher,
  ) {}

  walk(root: string, prefix: string, realNames?: Map<string, string>): AppFile[] {
    const added: AppFile[] = []
    const visit = (folder: string, inside: string, ancestors: string[]): void => {
      if (ancestors.includes(folder)) throw linkLoop(inside)
      for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
        const ownName = realNames?.get(entry.name) ?? entry.name
        const name = inside + ownName
        if (NEVER_PACKED.test(ownName) || this.isExcluded(name)) continue
        const location = entry.isSymbolicLink()
          ? follow(path.join(folder, entry.name), name)
          : path.join(folder, entry.name)
        if (this.hidden.has(location)) continue
        assertPackable(name)
        const stats = fs.statSync(location)
        if (stats.isDirectory()) {
          if (prefix !== CLASSES) this.tree.folders.add(`${name}/`)
          visit(location, `${name}/`, [...ancestors, folder])
        } else if (stats.isFile()) added.push({ name, path: location, stats })
      }
    }
    visit(realPath(root), prefix, [])
    for (const file of added) this.tree.files.set(file.name, file)
    return added
  }

  addFile(file: string, name: string): void {
    const stats = fs.statSync(file)
    if (stats.isFile() && !this.isExcluded(name)) this.tree.files.set(name, { name, path: realPath(file), stats })
  }

  takeAsSource(file: AppFile, shownAs: string): void {
    this.tree.files.delete(file.name)
    this.tree.sources.push({ ...file, name: shownAs })
  }

  finish(): Tree {
    const sources = new Map(this.tree.sources.map((source) => [source.path, source]))
    const byName = (a: AppFile, b: AppFile): number => compareText(a.name, b.name)
    const files = [...this.tree.files.values()].filter((file) => !sources.has(file.path)).sort(byName)
    return {
      files: new Map(files.map((file) => [file.name, file])),
      folders: this.tree.folders,
      sources: [...sources.values()].sort(byName),
    }
  }
}

const linkLoop = (name: string): Error =>
  new TcdError(
    'link-loop',
    `the symbolic link ${name.replace(/\/$/, '')} makes a loop`,
    'remove the link, or name it in exclude',
  )

function follow(link: string, name: string): string {
  try {
    return fs.realpathSync.native(link)
  } catch (error) {
    if (errorCode(error) === 'ELOOP') throw linkLoop(name)
    throw new TcdError(
      'broken-link',
      `the symbolic link ${name} points to nothing`,
      'mend or remove the link, or name it in exclude',
    )
  }
}

function assertPackable(name: string): void {
  if (!/\\|^[a-z]:(\/|$)|\ufffd/i.test(name)) return
  const message = `the name ${name} cannot stand in a WAR: it has a backslash, a drive-like colon or bytes that are not UTF-8`
  throw new TcdError('bad-file-name', message, 'rename the file, or name it in exclude')
}

/** Gives the `webapp` setting, or nothing where overlays are the whole application. */
export const webappOf = (settings: Settings): string | undefined =>
  settings.isSet('webapp') || settings.get('overlay').length === 0 || fs.existsSync(settings.get('webapp'))
    ? settings.get('webapp')
    : undefined

/** Gives the files of a folder or a WAR. A WAR is unpacked into `scratch`, which must last as long as the tree is used. */
export async function openTree(webapp: string | undefined, settings: Settings, scratch: string): Promise<Tree> {
  if (!webapp || !isFile(webapp)) return readTree(webapp, settings)
  return readTree(scratch, settings, await unzip(webapp, scratch))
}
