import fs from 'node:fs'
import { withZip } from '../formats/zip.js'
import { badSetting } from '../support/errors.js'
import { realPath } from '../support/files.js'
import { keyOf } from '../support/hash.js'
import type { AppFile } from '../webapp/tree.js'
import { type CommitQuery, committedAmong } from './checkouts.js'
import type { Inputs } from './inputs.js'

/** No entry's time lies in the future, since HTTP forbids that for Last-Modified. */
export interface Times {
  key: string
  commit?: string
  /** Without a file, this gives the newest time of all, which folders and generated files get. */
  of(file?: AppFile): Date
}

type TimesOptions = Pick<CommitQuery, 'settings' | 'events' | 'cacheFile'> & { inputs: Inputs; isToolsWar: boolean }

const secondsOf = (milliseconds: number): number => Math.floor(milliseconds / 1000)

const isPast = (seconds: number): boolean => seconds <= secondsOf(Date.now())

/** The change time stands in for a modification time that someone set to the future. */
const ownTimeOf = ({ mtimeMs, ctimeMs }: fs.Stats): number => secondsOf(Math.min(mtimeMs, ctimeMs, Date.now()))

const newestOf = (times: Iterable<number>): number => [...times].reduce((a, b) => Math.max(a, b), 0)

export async function timesOf(options: TimesOptions): Promise<Times> {
  const { tree, key } = options.inputs
  const archive = options.inputs.archive && realPath(options.inputs.archive)
  const fixed = fixedTime(options)
  const stats = new Map([...tree.files.values(), ...tree.sources].map((file) => [file.path, file.stats]))
  if (archive) stats.set(archive, fs.statSync(archive))
  const builtWar = options.isToolsWar ? archive : undefined
  const { commit, times: committed } = await committedAmong({ ...options, key, builtWar, files: [...stats.keys()] })
  const givenTo = (file: string): number | undefined => {
    const time = committed.get(file)
    return fixed ?? (time !== undefined && isPast(time) ? time : undefined)
  }
  const times = new Map([...stats].map(([file, its]) => [file, givenTo(file) ?? ownTimeOf(its)]))
  const timesKey = keyOf(commit, fixed, [...times.values()])

  let inArchive: Map<string, number> | undefined
  let newest: number | undefined
  const of = (file?: AppFile): Date => {
    inArchive ??= archive && givenTo(archive) === undefined ? timesInside(archive, times) : new Map()
    newest ??= newestOf([fixed ?? 0, ...times.values(), ...inArchive.values()])
    const own = file && (times.get(file.original ?? file.path) ?? inArchive.get(file.name))
    return new Date((own ?? newest) * 1000)
  }
  return { key: timesKey, commit, of }
}

function fixedTime({ settings, events }: TimesOptions): number | undefined {
  const [set, epoch] = [settings.get('war.time'), settings.env.SOURCE_DATE_EPOCH?.trim()]
  const isNumber = /^\d+$/.test(epoch ?? '')
  if (!set && epoch && !isNumber)
    throw badSetting(`SOURCE_DATE_EPOCH "${epoch}" is no time`, 'write seconds since 1970, or unset it')
  const given = { 'war.time': set && secondsOf(set.getTime()), SOURCE_DATE_EPOCH: isNumber ? Number(epoch) : undefined }
  for (const [name, seconds] of Object.entries(given)) {
    if (seconds === undefined) continue
    if (isPast(seconds)) return seconds
    events.warn(`${name} is not used: it lies in the future, and browsers would keep old files until then`)
  }
  return undefined
}

/**
 * The files of a given WAR keep the times that they have in it. A reproducible build gives them all one time, which
 * would never show an edit, so then they take the time of the WAR itself.
 */
function timesInside(archive: string, times: Map<string, number>): Map<string, number> {
  const latest = times.get(archive) as number
  const inside = withZip(archive, (zip) =>
    zip.entries
      .filter(({ name }) => !name.endsWith('/'))
      .map((entry) => [entry.name, secondsOf(zip.timeOf(entry).getTime())] as const),
  )
  if (new Set(inside.map(([, time]) => time)).size <= 1) return new Map()
  times.delete(archive)
  return new Map(inside.map(([name, time]) => [name, Math.min(time, latest)]))
}
