import { type Builder, HOW_TO } from '../checks/builder.js'
import { withZip } from '../formats/zip.js'
import type { ServerInfo } from '../manager/replies.js'
import { TcdError } from '../support/errors.js'
import { withParents } from '../support/file-names.js'
import { apiOf, lineOf, minorOf } from '../toolchain/lines.js'
import type { WarRecord } from '../webapp/record.js'

/** Throws if the server cannot run what was built; gives a warning if it only might not. */
export function checkFit(
  needs: WarRecord,
  { tomcat, java }: ServerInfo,
  host: string,
  builder: Builder,
): string | undefined {
  const refuse = (message: string, hint: string): Error => new TcdError('server-mismatch', message, hint)
  const rebuild =
    tomcat && !lineOf(tomcat)
      ? 'deploy to Tomcat 9, 10.1 or 11; for any other, build with precompile=false and push that WAR with --war'
      : `build again with tomcat.version=${tomcat}, or let deploy build with neither tomcat.version nor tomcat.home set`
  if (tomcat && needs.tomcat && minorOf(needs.tomcat) !== minorOf(tomcat)) {
    throw refuse(`the pages are compiled for Tomcat ${needs.tomcat}, but ${host} runs ${tomcat}`, rebuild)
  }
  if (tomcat && needs.api && needs.api !== apiOf(tomcat)) {
    throw refuse(
      `the application is written for ${needs.api}.servlet, but ${host} runs Tomcat ${tomcat}, which has ${apiOf(tomcat)}.servlet`,
      `deploy to a matching Tomcat, or ${needs.api === 'javax' ? 'build it with convert=jakarta' : 'move the application over'}`,
    )
  }
  if (java && needs.java && needs.java > java) {
    const lower = builder === 'tcd' ? `set compile.release=${java} and build again` : HOW_TO[builder].buildFor(java)
    throw refuse(
      `the classes need Java ${needs.java}, but ${host} runs Java ${java}`,
      `${lower}, or upgrade the server's Java`,
    )
  }
  if (!needs.tomcat || needs.tomcat === tomcat) return undefined
  if (needs.id) {
    const runs = tomcat ? `the server runs ${tomcat}, so` : `${host} hides its release; if that is another,`
    return `the pages are compiled for Tomcat ${needs.tomcat}, but ${runs} it compiles them again: first requests are slower, and nothing breaks; for speed, ${tomcat ? rebuild : 'set tomcat.version'}`
  }
  // A WAR with no id is an earlier tcd's, whose pages are tied to their release.
  if (!tomcat)
    return `${host} hides its Tomcat release; the pages are compiled for ${needs.tomcat}, so make sure that tomcat.version is right`
  return `the pages are compiled for Tomcat ${needs.tomcat}, but the server runs ${tomcat}, and even a patch release can break them; to be safe, ${rebuild}`
}

/** Gives a warning if the server may unpack two files of the WAR into one. It does not tell whether it unpacks WARs. */
export function checkLetterCase(war: string, { os }: ServerInfo, host: string): string | undefined {
  if (!/^(Windows|Mac OS)/.test(os)) return undefined
  const seen = new Map<string, string>()
  for (const name of withZip(war, (zip) => zip.entries.flatMap((entry) => withParents(entry.name)))) {
    const other = seen.get(name.toLowerCase()) ?? name
    if (other !== name)
      return `"${other}" and "${name}" differ only in case, and ${host} runs ${os}: if Tomcat unpacks the WAR there, it does not serve both; rename one`
    seen.set(name.toLowerCase(), name)
  }
  return undefined
}
