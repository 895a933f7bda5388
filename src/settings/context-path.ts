export interface ContextPath {
  /** It is written as the Manager lists it: `/`, `/shop`, `/a/b`. */
  path: string
  /** Its file name in a Host's appBase: `ROOT`, `shop`, `a#b`. */
  baseName: string
}

export function parseContextPath(text: string): ContextPath {
  if (/^[a-z]:[/\\]/i.test(text)) {
    throw new Error('that is a folder, not a context path. Git Bash rewrites /x so: leave the first slash out')
  }
  if (text.includes('##')) throw new Error('give the version with --app-version, not in the path')
  const forbidden = /[#?;\\\p{Cc}]/u.exec(text)
  if (forbidden)
    throw new Error(`a context path cannot hold ${JSON.stringify(forbidden[0])}; write it like /shop or /a/b`)
  const segments = text.split('/').filter(Boolean)
  if (segments.some((segment) => /^\.\.?$/.test(segment))) {
    throw new Error('a context path cannot hold "." or ".."; write it like /shop or /a/b')
  }
  const baseName = segments.join('#') || 'ROOT'
  if (/\.(war|xml)$/i.test(baseName)) throw new Error('Tomcat would read that ending as a file type: leave it out')
  if (/^(meta|web)-inf$/i.test(baseName)) throw new Error('Tomcat reserves that name: choose another')
  return { path: baseName === 'ROOT' ? '/' : `/${segments.join('/')}`, baseName }
}

export const encodePath = (path: string): string => path.split('/').map(encodeURIComponent).join('/')

/** Gives what stands between the origin and a page's path in an address: nothing for ROOT. */
export const addressPrefixOf = ({ path }: ContextPath): string => encodePath(path).replace(/\/$/, '')
