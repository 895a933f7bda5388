import fs from 'node:fs'
import type { Place } from '../support/finding.js'
import { splitLines } from '../support/text.js'
import type { Api } from '../toolchain/lines.js'
import type { Application } from '../webapp/application.js'
import { initializerList, isAddedByTcd } from '../webapp/servlet-api.js'
import { CLASSES } from '../webapp/tree.js'

export interface Initializer {
  name: string
  place: Place
  isOwn: boolean
}

/** The initializers that Tomcat loads from the application. `metadata-complete` does not keep any out. */
export function initializersOf(application: Application, api: Api): Initializer[] {
  const list = initializerList(api)
  const own = application.tree.files.get(CLASSES + list)
  return [
    ...(own ? namedIn(own.name, fs.readFileSync(own.path), true) : []),
    ...application.ordered.flatMap(({ name, descriptors }) =>
      namedIn(`${name}!/${list}`, descriptors.get(list), false),
    ),
  ].filter(({ name }) => !isAddedByTcd(name, application))
}

/** Tomcat takes each line as one name, with a byte-order mark if there is one. */
const namedIn = (file: string, bytes: Buffer | undefined, isOwn: boolean): Initializer[] =>
  splitLines(String(bytes ?? '')).flatMap((source, index) => {
    const name = source
      .replace(/^\ufeff/, '<byte-order mark>')
      .replace(/#.*/, '')
      .trim()
    return name ? [{ name, place: { file, line: index + 1, source }, isOwn }] : []
  })
