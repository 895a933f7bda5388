import { appBaseOf, removeKeptReleases, trackerOf } from '../app-base/folder.js'
import { TcdError } from '../support/errors.js'
import { isFile, remove } from '../support/files.js'
import type { Run } from '../settings/run.js'

export function undeployFromAppBase({ settings }: Run, folder: string): { removed: string[] } {
  const version = settings.get('app.version')
  const wars = appBaseOf(settings, folder)
    .present.filter((war) => version === undefined || war.version === version)
    .map(({ file }) => file)
  if (wars.length === 0)
    throw new TcdError(
      'not-deployed',
      `${settings.get('path').path} is not deployed: ${folder} holds no WAR for it`,
      'check path and --app-base',
    )
  for (const war of wars) {
    remove(war)
    // A Tomcat that is not running would deploy the unpacked copy at its next start.
    if (isFile(trackerOf(war))) remove(war.slice(0, -4))
  }
  if (appBaseOf(settings, folder).present.length === 0) removeKeptReleases(folder, settings.get('path').baseName)
  return { removed: wars }
}
