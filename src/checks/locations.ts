import { child, type Element, select } from '../formats/xml.js'
import { finding, type Findings, type Severity } from '../support/finding.js'
import { didYouMean } from '../support/text.js'
import { type Application, taglibPath, taglibsOf } from '../webapp/application.js'
import { hasPlaceholder, placeOf } from '../webapp/descriptor.js'
import { decodePattern, ERROR_AND_LOGIN_PAGES, matchesPattern, servletName } from '../webapp/pages.js'
import type { Declarations } from './declarations.js'

export function* checkLocations(
  { resources, tree }: Application,
  { roots, mappings }: Declarations,
  canAddInCode: boolean,
): Findings {
  function* missing(element: Element, path: string, what: string, severity: Severity): Findings {
    if (resources.has(path) || hasPlaceholder(element.text) || !path.startsWith('/')) return
    const hint = didYouMean(path, resources.keys(), 'add the file, or correct the path')
    yield finding('missing-page', placeOf(element), `${what} ${path} does not exist`, hint, severity)
  }
  const servlets = mappings.filter(({ kind, name }) => kind === 'servlet' && name !== 'default' && name !== 'jsp')

  for (const servlet of select(roots, 'servlet')) {
    const file = child(servlet, 'jsp-file')
    const isMapped = servlets.some(({ name }) => name === servletName(servlet))
    if (file) yield* missing(file, file.text, 'the page', isMapped ? 'error' : 'warning')
  }
  for (const location of ERROR_AND_LOGIN_PAGES.flatMap((path) => select(roots, path))) {
    const path = decodePattern(location.text.replace(/[?;].*/, ''))
    const isPage = /\.jspx?$/.test(path)
    const isRouted = servlets.some(
      ({ pattern }) => (pattern === '/' && !isPage) || hasPlaceholder(pattern) || matchesPattern(pattern, path),
    )
    const mayBeRouted =
      !isPage && !/\.html?$/.test(path) && (canAddInCode || mappings.some(({ kind }) => kind === 'filter'))
    const isFolder = path === '/' || tree.folders.has(path.slice(1).replace(/\/?$/, '/'))
    if (!isRouted && !mayBeRouted && !isFolder)
      yield* missing(location, path, location.name === 'location' ? 'the error page' : 'the page', 'warning')
  }
  for (const taglib of roots.flatMap(taglibsOf)) {
    const location = child(taglib, 'taglib-location')
    if (location) yield* missing(location, taglibPath(taglib), 'the tag library', 'warning')
  }
}
