import os from 'node:os'
import path from 'node:path'
import { withZip } from '../formats/zip.js'
import type { Settings } from '../settings/settings.js'
import { attempt, badSetting, TcdError } from '../support/errors.js'
import { isFile, isFolder, isPermitted, pathsIn } from '../support/files.js'
import { type Line, lineOf, LINES, tomcatVersionIn } from './lines.js'

export interface Tomcat {
  version: string
  line: Line
  origin: string
  home: string
  /** This is true for a Tomcat in tcd's cache, which may still have to be fetched. */
  managed: boolean
}

const USUAL_CACHES: Partial<Record<NodeJS.Platform, string>> = { win32: 'AppData/Local', darwin: 'Library/Caches' }

export function cacheFolder(settings: Settings, platform = process.platform): string {
  const { LOCALAPPDATA, XDG_CACHE_HOME } = settings.env
  const stated = platform === 'win32' ? LOCALAPPDATA : XDG_CACHE_HOME
  const usual = path.join(stated || path.join(os.homedir(), USUAL_CACHES[platform] ?? '.cache'), 'tcd')
  // The user of a CI container often has no home to write to.
  const isUsable = stated || isFolder(usual) || isPermitted(os.homedir(), 'W_OK')
  return settings.get('cache') ?? (isUsable ? usual : path.join(settings.basedir, '.tcd/cache'))
}

/** Gives the Tomcat that the settings, the server or the environment name. With none, the application decides. */
export function namedTomcat(settings: Settings, serverVersion?: string): Tomcat | undefined {
  const home = settings.get('tomcat.home')
  if (home) return installedTomcat(home, 'tomcat.home')
  const version = settings.get('tomcat.version')
  // A line alone leaves the version open, and the server's own is the safest.
  const isServersLine =
    serverVersion !== undefined && version?.split('.').length !== 3 && lineOf(version ?? '') === lineOf(serverVersion)
  if (version && !isServersLine) return tomcatOfVersion(settings, version, 'tomcat.version')
  if (serverVersion) return tomcatOfVersion(settings, serverVersion, 'the server')
  return settings.env.CATALINA_HOME ? installedTomcat(settings.env.CATALINA_HOME, 'CATALINA_HOME') : undefined
}

/** Takes a line or an exact version. An installed Tomcat of that version is preferred to one in the cache. */
export function tomcatOfVersion(settings: Settings, wanted: string, origin: string): Tomcat {
  const line = supportedLine(wanted, origin)
  const version = /^\d+\.\d+\.\d+$/.test(wanted) ? wanted : LINES[line].pinned
  const installed = [settings.env.CATALINA_HOME, `/usr/share/tomcat${parseInt(line, 10)}`].find(
    (home) => home && versionAt(home) === version,
  )
  return {
    version,
    line,
    origin,
    home: installed ?? path.join(cacheFolder(settings), 'tomcat', version),
    managed: !installed,
  }
}

function installedTomcat(home: string, origin: string): Tomcat {
  const version = versionAt(home)
  if (!version) {
    const hint = `point ${origin} at the folder that holds lib/catalina.jar, or use tomcat.version and let tcd fetch one`
    throw new TcdError('no-tomcat', `${origin} ${home} is not a Tomcat`, hint)
  }
  return { version, line: supportedLine(version, origin), origin, home, managed: false }
}

function supportedLine(version: string, origin: string): Line {
  const line = lineOf(version)
  if (line) return line
  const hint = 'tcd compiles for Tomcat 9, 10.1 and 11; to any other, push a ready WAR with "tcd deploy --war"'
  throw new TcdError('unsupported-tomcat', `Tomcat ${version} (from ${origin}) is not supported`, hint)
}

export function versionAt(home: string): string | undefined {
  const info = String(attempt(() => catalinaFile(home, 'util/ServerInfo.properties')))
  return tomcatVersionIn(info) ?? /^server\.number=(\d+\.\d+\.\d+)/m.exec(info)?.[1]
}

export const catalinaFile = (home: string, name: string): Buffer | undefined =>
  withZip(path.join(home, 'lib/catalina.jar'), (jar) => jar.readNamed(`org/apache/catalina/${name}`))

const jarsIn = (folder: string): string[] => pathsIn(folder).filter((file) => /\.jar$/i.test(file) && isFile(file))

/** Tomcat puts these jars on every application's class path. */
export const tomcatJars = ({ home }: Pick<Tomcat, 'home'>): string[] =>
  [...jarsIn(path.join(home, 'lib')), path.join(home, 'bin/tomcat-juli.jar')].filter(isFile)

/** Expands the entries of a class path setting: a jar, or a folder (`lib` or `lib/*`) of jars or classes. */
export function classPathOf(settings: Settings, key: 'classpath' | 'compile.processors' | 'war.libraries'): string[] {
  return settings.get(key).flatMap((entry) => {
    const location = entry.replace(/[/\\]\*(\.jar)?$/, '')
    if (isFile(location)) return [location]
    if (!isFolder(location)) throw badSetting(`${key} names ${location}, which does not exist`, `correct ${key}`)
    return jarsIn(location).length > 0 ? jarsIn(location) : [location]
  })
}

const TOMCATS_OWN =
  /^(tomcat-|catalina|jasper|ecj-|jakartaee-migration|(annotations|el|jaspic|jsp|servlet|websocket(-client)?)-api\.jar)/

/** The server provides the `classpath` setting, and any jars that were added to an installed Tomcat's lib. */
export const providedPaths = (settings: Settings, tomcat: Tomcat): string[] => [
  ...classPathOf(settings, 'classpath'),
  ...(tomcat.managed ? [] : tomcatJars(tomcat).filter((jar) => !TOMCATS_OWN.test(path.basename(jar)))),
]
