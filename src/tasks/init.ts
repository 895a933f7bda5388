import fs from 'node:fs'
import path from 'node:path'
import { escapeValue } from 'properties-file/escape'
import { assertWebappExists } from '../project/application.js'
import { type Chooser, detectSettings } from '../project/detect.js'
import { escapeDollars } from '../settings/expand.js'
import type { Run } from '../settings/run.js'
import type { Settings } from '../settings/settings.js'
import { TcdError } from '../support/errors.js'
import { isFile } from '../support/files.js'
import { escapeXml } from '../support/text.js'

export interface Initialised {
  file: string
  settings: Record<string, string>
  scripts: Record<string, string>
  hasPackageJson: boolean
  tomcatUsers: string[]
}

const HEADING = '# Settings for tcd. The password stays out of this file: set TCD_PASSWORD, or put it in .env.'
const SCRIPTS = { dev: 'tcd dev', war: 'tcd compile', deploy: 'tcd deploy' }

export async function init(run: Run, choose?: Chooser): Promise<Initialised> {
  const { settings } = run
  const { basedir } = settings
  const file = path.join(basedir, 'deployer.properties')
  if (fs.lstatSync(file, { throwIfNoEntry: false }))
    throw new TcdError('exists', `${file} exists, and init never overwrites`, 'edit it, or move it away first')
  const detected = await detectSettings(run, choose)
  if (detected.webapp) assertIsApplication(settings.with(detected))
  const chosen = withGivenSettings(detected, settings)
  fs.writeFileSync(file, [HEADING, ...Object.entries(chosen).map(asProperty), ''].join('\n'), { flag: 'wx' })
  const tomcatUsers = [
    '<role rolename="manager-script"/>',
    `<user username="${escapeXml(chosen.username)}" password="CHOOSE-ONE" roles="manager-script"/>`,
  ]
  const hasPackageJson = isFile(path.join(basedir, 'package.json'))
  return { file, settings: chosen, scripts: SCRIPTS, hasPackageJson, tomcatUsers }
}

function withGivenSettings(
  detected: Record<string, string>,
  settings: Settings,
): Record<string, string> & { username: string } {
  const addresses = settings.get('url').map(({ url }) => url)
  const tomcatVersion = settings.get('tomcat.version')
  const javaLevel = detected.webapp && settings.get('compile.release')
  return {
    ...detected,
    ...(javaLevel && { 'compile.release': `${javaLevel}` }),
    ...(settings.get('convert') && { convert: 'jakarta' }),
    path: settings.stated('path')?.path ?? pathAfter(path.basename(settings.basedir)),
    ...(tomcatVersion && { 'tomcat.version': tomcatVersion }),
    url: addresses.join(','),
    username: settings.stated('username') ?? 'deployer',
  }
}

const pathAfter = (folderName: string): string =>
  `/${folderName.replace(/[^\p{L}\p{N}_-]+/gu, '-').replace(/^-|-$/g, '') || 'app'}`

/** A colon or an equals sign in a value needs no backslash, and an address reads better without. */
const asProperty = ([key, value]: [string, string]): string =>
  `${key}=${escapeValue(escapeDollars(value)).replace(/\\([:=])/g, '$1')}`

function assertIsApplication(settings: Settings): void {
  const webapp = settings.get('webapp')
  if (!fs.existsSync(webapp))
    throw new TcdError('no-webapp', `the application ${webapp} does not exist`, 'name its folder or WAR')
  assertWebappExists(settings)
}
