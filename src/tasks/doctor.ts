import { assertWebappExists, webappOf } from '../build/inputs.js'
import { layoutOf } from '../build/layout.js'
import type { Manager } from '../manager/manager.js'
import { checkFit } from '../release/fit.js'
import { settleEach, withFleet } from '../release/fleet.js'
import type { Explained } from '../settings/settings.js'
import { asTcdError, type TcdError } from '../support/errors.js'
import { isFile, isFolder, withTemporaryFolder } from '../support/files.js'
import { isAtHand } from '../toolchain/fetch.js'
import { assertRuns, findJdk, type Jdk } from '../toolchain/jdk.js'
import { namedTomcat, release } from '../toolchain/tomcat.js'
import { type Needs, readRecord } from '../war/record.js'
import { type Application, readApplication } from '../webapp/application.js'
import { defaultLine, needsOf } from '../webapp/generation.js'
import { jspSetupOf } from '../webapp/pages.js'
import { openTree } from '../webapp/open.js'
import type { Context } from './context.js'

export interface Check {
  subject: string
  ok: boolean
  detail: string
  hint?: string
}

export interface Diagnosis {
  settings: Explained[]
  checks: Check[]
  jdk?: Pick<Jdk, 'home' | 'version' | 'origin'>
  tomcat?: { version: string; home: string; origin: string }
  servers: {
    url: string
    ok: boolean
    reachable: boolean
    authorized: boolean
    fits?: boolean
    tomcat?: string
    java?: number
  }[]
}

/** Looks at everything that a deploy would use, and changes nothing. `problem` is the first thing wrong. */
export const doctor = (context: Context): ReturnType<typeof diagnose> =>
  withTemporaryFolder((scratch) => diagnose(context, scratch))

async function diagnose(context: Context, scratch: string): Promise<{ diagnosis: Diagnosis; problem?: TcdError }> {
  const { settings, events } = context
  const diagnosis: Diagnosis = { settings: settings.explain(), checks: [], servers: [] }
  const problems: TcdError[] = []
  const check = async (subject: string, look: () => string | Promise<string>): Promise<void> => {
    try {
      diagnosis.checks.push({ subject, ok: true, detail: await look() })
    } catch (thrown) {
      const error = asTcdError(thrown)
      problems.push(error)
      diagnosis.checks.push({ subject, ok: false, detail: error.message, hint: error.hint })
    }
  }

  let application: Application | undefined
  let jdk: Jdk | undefined
  await check(
    'Settings',
    () => (
      settings.require('application', 'build', 'toolchain', 'server', 'release'),
      settings.files.join(', ') || 'no properties file'
    ),
  )
  await check('Application', async () => {
    assertWebappExists(settings)
    application = readApplication(await openTree(webappOf(settings), settings, scratch))
    return webappOf(settings) ?? 'overlays only'
  })
  const hasPages = application !== undefined && settings.get('precompile') && jspSetupOf(application).pages.length > 0
  const hasSources = Boolean(application?.tree.sources.length)
  await check('JDK', async () => {
    jdk = await findJdk(settings).catch((error: unknown) =>
      application && !hasPages && !hasSources ? undefined : Promise.reject(asTcdError(error)),
    )
    diagnosis.jdk = jdk && { home: jdk.home, version: jdk.version, origin: jdk.origin }
    return jdk ? `${jdk.version} in ${jdk.home} (from ${jdk.origin})` : 'none, and this application needs none'
  })
  await check('Tomcat', () => {
    const tomcat =
      namedTomcat(settings) ?? release(settings, application ? defaultLine(application) : '10.1', 'default')
    diagnosis.tomcat = { version: tomcat.version, home: tomcat.home, origin: tomcat.origin }
    if (jdk) assertRuns(jdk, tomcat)
    return `${tomcat.version} ${isAtHand(tomcat) ? `in ${tomcat.home}` : 'to be fetched'} (from ${tomcat.origin})`
  })

  const needsFor = (serverRelease?: string): Needs => {
    if (!application) return (isFile(layoutOf(settings).war) && readRecord(layoutOf(settings).war)) || {}
    const java = hasSources ? (settings.get('compile.release') ?? jdk?.major) : undefined
    const own = needsOf(application, java)
    return {
      ...own,
      tomcat: hasPages ? (namedTomcat(settings, serverRelease) ?? diagnosis.tomcat)?.version : undefined,
    }
  }
  const examine = async (
    manager: Manager,
    info: Awaited<ReturnType<Manager['serverInfo']>> | TcdError,
  ): Promise<void> => {
    const isAnswered = !(info instanceof Error)
    const reachable =
      isAnswered || /^(unauthorized|forbidden|no-manager|not-a-manager|redirected|http-error)$/.test(info.code)
    const server: Diagnosis['servers'][number] = { url: manager.url, ok: false, reachable, authorized: isAnswered }
    diagnosis.servers.push(server)
    await check(manager.url, () => {
      if (!isAnswered) throw info
      Object.assign(server, { tomcat: info.tomcat, java: info.java, fits: false })
      const doubt = checkFit(needsFor(info.tomcat), info, new URL(manager.url).host)
      Object.assign(server, { ok: true, fits: true })
      return `reachable, role accepted, ${info.server} on Java ${info.java}; ${doubt ?? 'the versions fit'}`
    })
  }
  const examineAll = async ({ managers }: { managers: Manager[] }): Promise<void> => {
    const infos = await settleEach(managers, (manager) => manager.serverInfo(context.signal))
    for (const [index, info] of infos.entries()) await examine(managers[index] as Manager, info)
  }
  const appBase = settings.isSet('app.base') && settings.get('app.base')
  if (appBase)
    await check('appBase', () =>
      isFolder(appBase)
        ? appBase
        : Promise.reject(Object.assign(new Error(`${appBase} is not a folder`), { code: 'ENOENT' })),
    )
  else
    await withFleet(settings, events, examineAll).catch((error: unknown) =>
      check('Servers', () => Promise.reject(asTcdError(error))),
    )
  return { diagnosis, problem: problems[0] }
}
