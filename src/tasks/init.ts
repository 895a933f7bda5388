import fs from 'node:fs'
import path from 'node:path'
import { escapeValue } from 'properties-file/escape'
import { escapeDollars } from '../settings/expand.js'
import { usageError } from '../support/errors.js'
import { isFile, isFolder, namesIn, relativePath, withTemporaryFolder } from '../support/files.js'
import { escapeXml } from '../support/text.js'
import { readApplication } from '../webapp/application.js'
import { defaultLine } from '../webapp/generation.js'
import { openTree } from '../webapp/open.js'
import type { Context } from './context.js'

export interface Initialised {
  file: string
  settings: Record<string, string>
  scripts: Record<string, string>
  tomcatUsers: string[]
}

/** Where each tool keeps the application, and the places of its Java sources, most likely first. */
const LAYOUTS: Record<string, string[][]> = {
  'src/main/webapp': [['src/main/java', 'src/main/resources']],
  WebContent: [['src/main/java'], ['src']],
  WebRoot: [['src']],
  web: [['src/java'], ['src']],
  webapp: [['src/main/java']],
  myapp: [],
}
const BUILD_FILES = ['pom.xml', 'build.gradle', 'build.gradle.kts']
const HEADING = '# Settings for tcd. The password stays out of this file: set TCD_PASSWORD, or put it in .env.'
const SCRIPTS = { dev: 'tcd dev', war: 'tcd compile', deploy: 'tcd deploy' }

export async function init(context: Context): Promise<Initialised> {
  const { settings, events } = context
  const { basedir } = settings
  const file = path.join(basedir, 'deployer.properties')
  if (fs.lstatSync(file, { throwIfNoEntry: false }))
    throw usageError('exists', `${file} exists, and init never overwrites`, 'edit it, or move it away first')
  const layout = settings.isSet('webapp')
    ? { webapp: relativePath(basedir, settings.get('webapp')) || '.' }
    : detectLayout(basedir)
  if (layout.sources && BUILD_FILES.some((name) => isFile(path.join(basedir, name)))) {
    events.warn(
      'tcd fetches no dependencies: if the sources need any, build the WAR with Maven or Gradle and point webapp at it',
    )
  }
  const addresses = settings.get('url').map(({ url }) => url)
  const chosen = {
    ...layout,
    path: settings.isSet('path') ? settings.get('path').path : pathAfter(path.basename(basedir)),
    ...(layout.webapp && { 'tomcat.version': (await lineOf(context, layout)).replace('.0', '') }),
    url: addresses.join(','),
    username: settings.isSet('username') ? settings.get('username') : 'deployer',
  }
  fs.writeFileSync(file, [HEADING, ...Object.entries(chosen).map(asProperty), ''].join('\n'), { flag: 'wx' })
  const tomcatUsers = [
    '<role rolename="manager-script"/>',
    `<user username="${escapeXml(chosen.username)}" password="CHOOSE-ONE" roles="manager-script"/>`,
  ]
  return { file, settings: chosen, scripts: SCRIPTS, tomcatUsers }
}

const pathAfter = (folderName: string): string =>
  `/${folderName.replace(/[^\p{L}\p{N}_-]+/gu, '-').replace(/^-|-$/g, '') || 'app'}`

/** A colon or an equals sign in a value needs no backslash, and an address reads better without. */
const asProperty = ([key, value]: [string, string]): string =>
  `${key}=${escapeValue(escapeDollars(value)).replace(/\\([:=])/g, '$1')}`

function detectLayout(basedir: string): Record<string, string> {
  const has = (folder: string): boolean => isFolder(path.join(basedir, folder))
  // What Maven or Gradle built has its dependencies in it, which the folder has not.
  const wars = ['target', 'build/libs'].flatMap((folder) =>
    namesIn(path.join(basedir, folder))
      .filter((name) => name.endsWith('.war'))
      .map((name) => `${folder}/${name}`),
  )
  const war = wars.toSorted(
    (a, b) => fs.statSync(path.join(basedir, b)).mtimeMs - fs.statSync(path.join(basedir, a)).mtimeMs,
  )[0]
  if (war) return { webapp: war }
  const webapp = Object.keys(LAYOUTS).find(has) ?? (has('WEB-INF') ? '.' : undefined)
  const hasJava = (folder: string): boolean =>
    has(folder) &&
    fs.readdirSync(path.join(basedir, folder), { recursive: true }).some((name) => String(name).endsWith('.java'))
  const sources = LAYOUTS[webapp ?? '']
    ?.find(([first = '']) => hasJava(first) || (first === 'src/main/java' && has('src/main/resources')))
    ?.filter(has)
  if (webapp) return { webapp, ...(sources && { sources: sources.join(',') }) }
  if (isFile(path.join(basedir, 'dist/index.html'))) return { overlay: 'dist' }
  throw usageError(
    'no-webapp',
    `no web application was found in ${basedir}`,
    'name its folder or WAR: tcd init --webapp PATH',
  )
}

function lineOf({ settings }: Context, layout: Record<string, string>): Promise<string> {
  const chosen = settings.with(layout)
  const webapp = chosen.get('webapp')
  if (!fs.existsSync(webapp))
    throw usageError('no-webapp', `the application ${webapp} does not exist`, 'name its folder or WAR')
  return withTemporaryFolder(async (scratch) => defaultLine(readApplication(await openTree(webapp, chosen, scratch))))
}
