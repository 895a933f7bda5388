import fs from 'node:fs'
import path from 'node:path'
import type { Settings } from '../settings/settings.js'
import { badSetting } from '../support/errors.js'
import { isFolder, namesIn, remove, replaceAtomically, statOf } from '../support/files.js'
import { compareText } from '../support/text.js'

export interface AppBase {
  folder: string
  /** The WAR that a deploy writes. */
  war: string
  /** The application's WARs that are there, of every version, lowest first. */
  present: { file: string; version: string }[]
}

export function appBaseOf(settings: Settings, folder: string): AppBase {
  if (!isFolder(folder))
    throw badSetting(
      `the appBase ${folder} is not a folder`,
      "point --app-base at the Host's folder, such as Tomcat's webapps",
    )
  const { baseName } = settings.get('path')
  const version = settings.get('app.version')
  const names = namesIn(folder).filter(
    (name) => name === `${baseName}.war` || (name.startsWith(`${baseName}##`) && name.endsWith('.war')),
  )
  const present = names.map((name) => ({ file: path.join(folder, name), version: name.slice(baseName.length + 2, -4) }))
  return {
    folder,
    war: path.join(folder, `${baseName}${version ? `##${version}` : ''}.war`),
    present: present.sort((a, b) => compareText(a.version, b.version)),
  }
}

/** The draft's name does not end in .war, so autoDeploy sees the whole file or none. */
export function placeWar(source: string, target: string): void {
  const before = statOf(target)
  replaceAtomically(target, (draft) => {
    fs.copyFileSync(source, draft)
    fs.chmodSync(draft, before?.mode ?? 0o644)
    fs.utimesSync(draft, new Date(), new Date())
    const descriptor = fs.openSync(draft, 'r+')
    fs.fsyncSync(descriptor)
    fs.closeSync(descriptor)
  })
}

/** Removes what the helper kept for an application while that was deployed through a Manager. */
export function removeKeptReleases(appBase: string, baseName: string): void {
  const store = path.join(appBase, 'META-INF/tcd', baseName)
  for (const name of namesIn(store).filter((each) => /^\d{9}$/.test(each))) remove(path.join(store, name))
  for (const folder of [store, path.dirname(store), path.join(appBase, 'META-INF')])
    if (isFolder(folder) && namesIn(folder).length === 0) fs.rmdirSync(folder)
}

/** Tomcat gives this file of an unpacked WAR the time of the WAR. */
export const trackerOf = (war: string): string => path.join(war.slice(0, -4), 'META-INF/war-tracker')

/** A Tomcat that has ever run on this folder has unpacked something into it, or made its work folder beside it. */
export const mayBeWatched = (folder: string): boolean =>
  namesIn(folder).some((name) => isFolder(path.join(folder, name))) || namesIn(path.join(folder, '../work')).length > 0
