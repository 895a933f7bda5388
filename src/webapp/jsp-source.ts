import path from 'node:path'

/** Matches both `<%@ page … %>` and `<jsp:directive.page …/>`, whose prefix a JSP document may choose. */
const DIRECTIVE = /<(?:%@\s*|[\w.-]+:directive\.)(\w+)((?:\s*[\w:-]+\s*=\s*(?:"[^"]*"|'[^']*'))*)/g
const ATTRIBUTE = /([\w:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g

export const withoutJspComments = (page: string): string => page.replace(/<%--[^]*?--%>/g, '')

export const includesIn = (page: string): string[] => attributeValues(page, ['include'], 'file')

export const errorPagesIn = (page: string): string[] => attributeValues(page, ['page'], 'errorPage')

export const pageImportsIn = (page: string): string[] =>
  attributeValues(page, ['page', 'tag'], 'import').flatMap((list) => list.trim().split(/\s*,\s*/))

/** Gives the file that `from` means by a path. The result has no leading slash. */
export const resolveInclude = (from: string, named: string): string =>
  path.posix.resolve('/', from, '..', named).slice(1)

const attributeValues = (page: string, directives: string[], attribute: string): string[] =>
  [...page.matchAll(DIRECTIVE)]
    .filter(([, name = '']) => directives.includes(name))
    .flatMap(([, , attributes = '']) => [...attributes.matchAll(ATTRIBUTE)])
    .filter(([, name]) => name === attribute)
    .map(([, , double, single]) => double ?? single ?? '')
