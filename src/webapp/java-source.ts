import type { Api } from '../toolchain/lines.js'
import type { Component, JavaClass } from './java-class.js'

const COMMENT_OR_LITERAL = /\/\/.*|\/\*[^]*?\*\/|"""[^]*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g
const SUBCLASS = /\b(?:class|interface|enum)\s+([\w$]+)[^{;]*?\b(?:extends|implements)\b([^{;]*)/g
export const API_USE = /\b(javax|jakarta)\.(?:servlet|websocket|el)\b/g

/** Gives the text with comments and literals blanked out, every offset kept. */
export const codeOf = (text: string): string =>
  text.replace(COMMENT_OR_LITERAL, (found) => found.replace(/[^\r\n]/g, ' '))

export const declaredPackageIn = (code: string): string | undefined => /^\s*package\s+([^;\s]+)\s*;/m.exec(code)?.[1]

/** Gives what a source imports. A name may end in `*`, and that of a static import goes on to the member. */
export const importsIn = (code: string): { name: string; isStatic: boolean }[] =>
  Array.from(code.matchAll(/\bimport\s+(static\s+)?([\w.$*]+)/g), ([, modifier, name = '']) => ({
    name,
    isStatic: Boolean(modifier),
  }))

/** Gives the classes that a source declares, as far as can be told without a compiler. */
export function readJavaSource(text: string): JavaClass[] {
  const code = codeOf(text)
  const prefix = declaredPackageIn(code)?.concat('.') ?? ''
  const apis = [...new Set(Array.from(code.matchAll(API_USE), ([, api]) => api as Api))]
  const classes: JavaClass[] = []
  const enclosing: (string | undefined)[] = []
  let declared: string | undefined
  let annotations: { kind: string; parameters: string }[] = []
  const tokens =
    /[{}]|(?<![.\w])(?:class|interface|enum|record)\s+([\p{L}_$][\p{L}\p{N}_$]*)|@(?:[\w.]+\.)?Web(Servlet|Filter|Listener)\b\s*(\((?:[^()]|\([^()]*\))*\))?/gu
  for (const { 0: token, 1: simpleName, 2: kind, index } of code.matchAll(tokens)) {
    if (kind) annotations.push({ kind, parameters: text.slice(index, index + token.length) })
    else if (simpleName) {
      const outer = enclosing.findLast(Boolean)
      const name = (declared = outer ? `${outer}$${simpleName}` : prefix + simpleName)
      const api =
        apis.length === 1 ? apis[0] : (/(javax|jakarta)\.servlet\.annotation/.exec(code)?.[1] as Api | undefined)
      classes.push({
        name,
        apis,
        components: api ? annotations.map((found) => componentOf(found.kind, found.parameters, api, name)) : [],
      })
      annotations = []
    } else if (token === '{') {
      enclosing.push(declared)
      declared = undefined
    } else enclosing.pop()
  }
  return classes
}

function componentOf(kind: string, annotation: string, api: Api, className: string): Component {
  const plain = annotation.replace(COMMENT_OR_LITERAL, (found) => (found.startsWith('/') ? '' : found))
  const parameters = plain.replace(/@[\w.]*WebInitParam\s*\((?:"(?:\\.|[^"\\])*"|[^")])*\)/g, '')
  const name = /\b(?:name|filterName)\s*=\s*"([^"]+)"/.exec(parameters)?.[1] ?? className
  const value =
    /(?:^[^(]*\(|\b(?:value|urlPatterns)\s*=)\s*(\{(?:"[^"]*"|[^"}])*\}|"[^"]*"\s*[,)])/.exec(parameters)?.[1] ?? ''
  // A pattern that is put together from constants is known only once it is compiled.
  const patterns = Array.from(value.matchAll(/(?<=^|[{,]\s*)"([^"]*)"(?=\s*[,})])/g), ([, pattern = '']) => pattern)
  return { kind: kind.toLowerCase() as Component['kind'], api, name, patterns: kind === 'Listener' ? [] : patterns }
}

/** Gives the classes of a source that extend or implement others, with the names that it gives those. */
export const subclassesIn = (code: string): { name: string; parents: string[] }[] =>
  Array.from(code.matchAll(SUBCLASS), ([, name = '', clause = '']) => {
    const words = clause.replace(/<.*>/s, '').match(/[\w.$]+/g) ?? []
    return { name, parents: words.filter((word) => word !== 'implements') }
  })
