import fs from 'node:fs'
import { unzip } from '../formats/unzip.js'
import type { Settings } from '../settings/settings.js'
import { isFile } from '../support/files.js'
import { readTree, type Tree } from './tree.js'

/** The `webapp` setting, or nothing where overlays are the whole application. */
export const webappOf = (settings: Settings): string | undefined =>
  settings.isSet('webapp') || settings.get('overlay').length === 0 || fs.existsSync(settings.get('webapp'))
    ? settings.get('webapp')
    : undefined

/** The files of a folder or a WAR. A WAR is unpacked into `scratch`, which must last as long as the tree is used. */
export async function openTree(webapp: string | undefined, settings: Settings, scratch: string): Promise<Tree> {
  if (!webapp || !isFile(webapp)) return readTree(webapp, settings)
  return readTree(scratch, settings, await unzip(webapp, scratch))
}
