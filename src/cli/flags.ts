import { Flags, type Interfaces } from '@oclif/core'
import { type Key, SETTINGS } from '../settings/table.js'

/** A flag that is named after a setting sets it: --app-version sets app.version. --hot is short for strategy.hot. */
export const settingOf = (flag: string): Key | undefined =>
  [flag === 'hot' ? 'strategy.hot' : flag.replaceAll('-', '.')].find((key): key is Key => Object.hasOwn(SETTINGS, key))

const value = (key: Key, helpValue: string): Interfaces.OptionFlag<string | undefined> =>
  Flags.string({ summary: SETTINGS[key].about, helpValue })

const repeatable = { multiple: true, multipleNonGreedy: true } as const

export const globalFlags = {
  define: Flags.string({
    char: 'D',
    summary: 'Set any setting, as in -Dpath=/shop.',
    helpValue: 'KEY=VALUE',
    ...repeatable,
    helpGroup: 'GLOBAL',
  }),
  propertyfile: Flags.string({
    summary: 'Read settings from this file too (also -propertyfile).',
    helpValue: 'FILE',
    ...repeatable,
    helpGroup: 'GLOBAL',
  }),
  env: Flags.string({ summary: 'Read deployer.NAME.properties too.', helpValue: 'NAME', helpGroup: 'GLOBAL' }),
  json: Flags.boolean({ summary: 'Print one JSON object on stdout, also on failure.', helpGroup: 'GLOBAL' }),
  verbose: Flags.boolean({ char: 'v', summary: 'Say more about each step.', helpGroup: 'GLOBAL' }),
}

export const pathFlag = { path: value('path', '/PATH') }

export const webappFlag = { webapp: value('webapp', 'DIR|WAR') }

export const checkFlags = {
  strict: Flags.boolean({ summary: 'Fail on warnings.' }),
  offline: Flags.boolean({ summary: 'Never fetch a Tomcat.' }),
}

export const buildFlags = {
  ...webappFlag,
  ...pathFlag,
  ...checkFlags,
  precompile: Flags.boolean({ summary: 'Compile the pages (the default), or pack them as they are.', allowNo: true }),
}

export const serverFlags = {
  url: value('url', 'URL'),
  'virtual-host': value('virtual.host', 'NAME'),
  username: value('username', 'NAME'),
  password: value('password', 'SECRET'),
  insecure: Flags.boolean({ summary: "Do not check the server's certificate." }),
}

export const applicationFlags = { ...pathFlag, ...serverFlags, 'app-version': value('app.version', 'VERSION') }

export const healthFlags = {
  health: Flags.string({ summary: SETTINGS.health.about, helpValue: 'PATH|URL', ...repeatable }),
  'health-timeout': value('health.timeout', 'SECONDS'),
}

export const releaseFlags = {
  ...healthFlags,
  strategy: value('strategy', 'NAME'),
  hot: Flags.boolean({ summary: 'If only pages and static files differ, change them with no restart.', allowNo: true }),
  batch: value('batch', 'N|N%'),
  'dry-run': Flags.boolean({ summary: 'Print the plan, and change no server.' }),
}

export const keepFlag = { keep: value('keep', 'N') }

export const appBaseFlag = { 'app-base': value('app.base', 'DIR') }
