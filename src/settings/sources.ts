import fs from 'node:fs'
import path from 'node:path'
import dotenv from 'dotenv'
import { Properties } from 'properties-file/parser'
import { badSetting, TcdError } from '../support/errors.js'
import { isFile, isFolder, namesIn, readText } from '../support/files.js'
import { seemsMisread, splitLines } from '../support/text.js'
import { JASPER_OPTIONS, KEYS, variableName } from './table.js'

/** A setting's text, before `${…}` is expanded. */
export interface SettingText {
  text: string
  origin: string
  /** The text as it stands in a properties file, with its backslashes. */
  written?: string
}

export interface Request {
  /** These come from flags and -D. */
  given: Map<string, SettingText>
  propertyFiles?: string[]
  environmentName?: string
  cwd: string
  env: NodeJS.ProcessEnv
}

export interface Sources {
  basedir: string
  entries: Map<string, SettingText>
  /** The properties files that were read. */
  files: string[]
  warnings: string[]
}

/** Gathers every setting's text, the highest source winning. Adds the variables of .env to `request.env`. */
export function readSources({ given, propertyFiles = [], environmentName, cwd, env }: Request): Sources {
  const basedir = path.resolve(cwd, given.get('basedir')?.text ?? '.')
  if (!isFolder(basedir)) throw badSetting(`basedir ${basedir} is not a folder`, 'check -Dbasedir')
  const dotEnv = path.join(basedir, '.env')
  const files = [
    ...[path.join(basedir, 'deployer.properties')].filter(isFile),
    ...(environmentName === undefined ? [] : [environmentFile(basedir, environmentName)]),
    // As in Ant, the first -propertyfile wins.
    ...propertyFiles.map((file) => path.resolve(cwd, file)).reverse(),
  ]
  const warnings = [...loadDotEnv(dotEnv, env), ...misreadFiles([...files, dotEnv], cwd)]
  const stored = files.flatMap((file) => readProperties(file, cwd))
  const keys = [...KEYS, ...JASPER_OPTIONS.map((name) => `jasper.${name}`), ...stored.map(([key]) => key)]
  const variables = keys.flatMap((key): [string, SettingText][] => {
    // CI systems set a variable to nothing when its secret is missing.
    const text = env[variableName(key)]
    return text ? [[key, { text, origin: variableName(key) }]] : []
  })
  return { basedir, files, warnings, entries: new Map([...stored, ...variables, ...given]) }
}

const misreadFiles = (files: string[], cwd: string): string[] =>
  files
    .filter((file) => isFile(file) && seemsMisread(fs.readFileSync(file)))
    .map(
      (file) =>
        `${path.relative(cwd, file)} is read as Latin-1, but seems to be in another code page: save it as UTF-8`,
    )

function environmentFile(basedir: string, name: string): string {
  const present = namesIn(basedir).flatMap((file) => /^deployer\.(.+)\.properties$/.exec(file)?.[1] ?? [])
  if (present.includes(name)) return path.join(basedir, `deployer.${name}.properties`)
  const hint = present.length > 0 ? `--env can be ${present.join(', ')}` : 'create it, or leave --env out'
  throw new TcdError('missing-settings', `there is no deployer.${name}.properties in ${basedir}`, hint)
}

function readProperties(file: string, cwd: string): [string, SettingText][] {
  const name = path.relative(cwd, file)
  if (!isFile(file)) throw new TcdError('missing-settings', `there is no file ${name}`, 'check -propertyfile')
  const lines = splitLines(readText(file))
  const malformed = lines.findIndex((line) => !/^\s*[#!]/.test(line) && /(?<!\\)(\\\\)*\\u(?![\da-fA-F]{4})/.test(line))
  if (malformed >= 0) {
    const message = `${name}:${malformed + 1} has a backslash and "u" that Java reads as a broken \\uXXXX escape`
    throw badSetting(message, 'write paths with forward slashes, and double any other backslash')
  }
  return new Properties(lines.join('\n'))
    .getProperties()
    .map(({ key, value, escapedValue, startingLineNumber }) => [
      key,
      { text: value, written: escapedValue, origin: `${name}:${startingLineNumber}` },
    ])
}

function loadDotEnv(file: string, env: NodeJS.ProcessEnv): string[] {
  if (!isFile(file)) return []
  const text = readText(file)
  for (const [name, value] of Object.entries(dotenv.parse(text))) env[name] ??= value
  return [...text.matchAll(/^\s*(?:export\s+)?(\w+)\s*=[ \t]*[^\s'"`#]+#/gm)].map(
    ([, name]) => `.env cuts ${name} at its "#": put the value in quotes`,
  )
}
