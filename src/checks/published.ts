import { type Finding, finding, standingFor } from '../support/finding.js'
import { count, some } from '../support/text.js'
import type { Tree } from '../webapp/tree.js'
import { type Builder, HOW_TO } from './builder.js'

/** Tomcat hides these two folders only at the root, in any letter case. */
const HIDDEN = /^(WEB|META)-INF\//i
const NESTED_WEB_INF = /^(.+?)\/WEB-INF\//

const PRIVATE_FILES = [
  /\.java$/i,
  // A TLD is not among the descriptors here, since pages may name one by a public path.
  /(^|\/)(web|web-fragment|(tomcat|jboss|glassfish|sun)-web|weblogic|context|persistence|faces-config)\.xml$/i,
  /(^|\/)(applicationContext[^/]*|struts(-config)?|hibernate\.cfg)\.xml$/,
  /\/WEB-INF\/.*\.(xml|properties|tld)$/,
  // These belong to build tools and IDEs.
  /(^|\/)((pom|build|ivy)\.xml|(build|gradle)\.properties|\.classpath|\.project)$/,
  /\.(gradle(\.kts)?|iml)$|(^|\/)(\.idea|nbproject)\//,
]

/** Makes one finding for all the sources, descriptors and build files that a visitor could download. */
export function checkPublished({ files }: Tree, builder: Builder): Finding[] {
  const names = [...files.keys()].filter((name) => !HIDDEN.test(name) && PRIVATE_FILES.some((kind) => kind.test(name)))
  const webFolder = names.map((name) => NESTED_WEB_INF.exec(name)?.[1]).find(Boolean)
  const isWrongRoot = builder === 'tcd' && webFolder && ![...files.keys()].some((name) => name.startsWith('WEB-INF/'))
  const hint = isWrongRoot
    ? `point webapp at its folder ${webFolder}, which holds WEB-INF`
    : `${HOW_TO[builder].leaveOutFiles}; if visitors are meant to have them, add published-file to ignore`
  const each = names.map((file) => finding('published-file', { file }, `visitors can download ${file}`, hint))
  const [first, second] = each
  if (!first || !second) return each
  const message = `visitors can download ${count(names.length, 'file')} of the project's own: ${some(names)}`
  return [standingFor({ ...first, message }, each)]
}
