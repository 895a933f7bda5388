import path from 'node:path'
import { descendants, type Element } from '../formats/xml.js'
import { type Finding, mergeBy, standingFor } from '../support/finding.js'
import { count } from '../support/text.js'
import { placeOf } from '../webapp/descriptor.js'
import { codeOf } from '../webapp/java-source.js'
import { resolveInclude } from '../webapp/jsp-source.js'
import { tldsIn } from '../webapp/library.js'
import type { BuildFinding, FailedBuild } from './failed-build.js'

const SYNTAX = /^Syntax error/
const NOT_FOUND = /^(?:JSP file|File|Unable to get JAR resource) \[([^\]]+)\]/
const OF_TAG_LIBRARY = /\bTLD\b|tag handler|TagExtraInfo|TagLibraryValidator|setter method|absolute uri|find taglib/
const OF_JSTL = /uri:? \[(http:\/\/java\.sun\.com\/(jsp\/)?jstl\/|jakarta\.tags\.)/

interface BrokenFile {
  /** The file that is broken or absent. */
  key: string
  /** What to say, where the page's own error does not say it. */
  instead?: Partial<BuildFinding>
}

/** Makes one finding for each include, tag file or TLD that breaks pages. */
export function bySharedFile(findings: BuildFinding[], build: FailedBuild): BuildFinding[] {
  const brokenFiles = new Map(findings.map((found) => [found, brokenFileOf(found, build)]))
  const broken = new Map(
    findings.flatMap((found) =>
      found.page && brokenFiles.get(found) ? [[found.page, brokenFiles.get(found)?.key]] : [],
    ),
  )
  const brokenNames = new Set(broken.values())
  const keyOf = (found: BuildFinding): string | undefined => {
    if (found.id === 'missing-class') return brokenNames.has(found.file) ? found.file : undefined
    // What the broken file declares is unknown to the page.
    const mayFollow = found.page && /cannot be resolved|is undefined/.test(found.message)
    const key = mayFollow ? broken.get(found.page ?? '') : undefined
    const name = /^(?:The method )?([\w$]+)/.exec(found.message)?.[1] ?? ''
    return brokenFiles.get(found)?.key ?? (key && build.text(key).includes(name) ? key : undefined)
  }
  return mergeBy(findings, keyOf, (effects) => {
    const first = effects.find((found) => brokenFiles.get(found)) as BuildFinding
    const cause = { ...first, ...brokenFiles.get(first)?.instead, page: undefined }
    const pages = [...new Set(effects.flatMap(({ page }) => page ?? []))]
    if (effects.length === 1 && cause.file === first.page) return cause
    const hint = cause.file === first.page || !/^mend the page/.test(cause.hint) ? cause.hint : 'mend this file'
    return breaking({ ...cause, hint }, pages, effects)
  })
}

export const isUnreadableTld = ({ id, file }: Finding): boolean =>
  file.endsWith('.tld') && /^xml-(syntax|encoding|limit)$/.test(id)

/** A TLD that is no XML keeps Jasper from starting, so the pages' text must tell which need it. */
export function withPagesOfUnreadableTlds(findings: BuildFinding[], build: FailedBuild): BuildFinding[] {
  const { application, setup } = build.subject
  const textsOf = (page: string): string[] => build.partsOf(page).map((part) => build.text(part))
  return findings.map((found) => {
    const { file } = found
    if (!isUnreadableTld(found)) return found
    const [jar, entry = ''] = file.split('!/')
    const text =
      application.libraries
        .find(({ name }) => name === jar)
        ?.descriptors.get(entry)
        ?.toString() ?? build.text(file)
    const names = [path.posix.basename(file), ...(/<uri>\s*([^<\s]+)/.exec(text)?.slice(1) ?? [])]
    const pages = setup.pages
      .map((page) => page.path.slice(1))
      .filter((page) =>
        textsOf(page).some((part) => names.some((name) => part.includes(`${name}"`) || part.includes(`${name}'`))),
      )
    return pages.length > 0 ? breaking(found, pages, [found]) : found
  })
}

/** After its first syntax error, the parser's complaints about a page are guesses. */
export const byFirstSyntaxError = (findings: BuildFinding[]): BuildFinding[] =>
  mergeBy(
    findings,
    ({ page, message }) => (SYNTAX.test(message) ? page : undefined),
    (effects) => (effects.length > 1 ? standingFor(effects[0], effects) : effects[0]),
  )

function breaking(cause: BuildFinding, pages: string[], effects: BuildFinding[]): BuildFinding {
  const silent = pages.filter((page) => !effects.some(({ file }) => file === page))
  const uses = silent.map((file) => ({
    ...cause,
    file,
    line: undefined,
    source: undefined,
    message: `${cause.file} breaks this page`,
  }))
  const message = `${cause.message.replace(/\.$/, '')}; this breaks ${count(pages.length, 'page')}`
  return standingFor({ ...cause, message }, [...effects, ...uses])
}

function brokenFileOf({ id, file, page, message }: BuildFinding, build: FailedBuild): BrokenFile | undefined {
  if (!page || id !== 'page-error') return undefined
  const absent = NOT_FOUND.exec(message)?.[1]
  if (absent || OF_TAG_LIBRARY.test(message)) {
    const declaration = declarationIn(message, build)
    if (declaration) return { key: declaration.document.file, instead: placeOf(declaration) }
    if (OF_JSTL.test(message)) return { key: 'JSTL' }
    if (!absent) return { key: message.replace(/ for tag .*/, '') }
    return {
      key: resolveInclude(file, absent),
      instead: { hint: `add ${resolveInclude(file, absent)}, or mend the path to it` },
    }
  }
  const unbalanced = SYNTAX.test(message)
    ? build.partsOf(page).filter((part) => depthAfter(build.text(part)) !== 0)
    : []
  // A header may open a block that a footer closes, so only a lone one is to blame.
  const [lone] = unbalanced.length === 1 ? unbalanced : []
  if (lone && lone !== page && lone !== file && !build.compilesElsewhere(lone)) {
    const instead = {
      file: lone,
      line: undefined,
      source: undefined,
      message: 'the braces of its Java code do not pair up',
    }
    return { key: lone, instead }
  }
  return file === page ? undefined : { key: file }
}

function declarationIn(message: string, { subject }: FailedBuild): Element | undefined {
  const names = Array.from(message.matchAll(/\[([^\]]+)\]/g), ([, name]) => name)
  const { tlds, libraries } = subject.application
  return [...tlds, ...libraries.flatMap(tldsIn)]
    .flatMap((tld) => ('root' in tld ? descendants(tld.root) : []))
    .find(({ name, text }) => /class$|^path$/.test(name) && names.includes(text))
}

function depthAfter(page: string): number {
  const code = Array.from(page.matchAll(/<%(?!@)([^]*?)%>/g), ([, java = '']) => codeOf(java)).join('')
  return code.split('{').length - code.split('}').length
}
