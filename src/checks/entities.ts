import type { XmlFile } from '../formats/xml.js'
import { finding, type Findings } from '../support/finding.js'
import { placeAt } from '../webapp/descriptor.js'

const KNOWN_DTDS = /^-\/\/Sun Microsystems, Inc\.\/\/DTD (Web Application 2\.[23]|JSP Tag Library 1\.[12])\/\/EN$/

/** Tomcat loads no DTD but the standard ones, and no external entity, unless its Context allows it. */
export function* checkEntities(descriptor: XmlFile): Findings {
  const { doctype, externals } = descriptor
  const allow = 'or set xmlBlockExternal="false" on the <Context>'
  if (doctype?.systemId !== undefined && !KNOWN_DTDS.test(doctype.publicId?.replace(/\s+/g, ' ').trim() ?? '')) {
    yield finding(
      'xml-external-entity',
      placeAt(descriptor, doctype.start),
      'Tomcat does not know this DTD, and refuses to load it',
      `correct or remove the DOCTYPE, ${allow}`,
    )
  }
  for (const offset of externals.values()) {
    yield finding(
      'xml-external-entity',
      placeAt(descriptor, offset),
      'Tomcat refuses to load an external entity',
      `paste its content in, ${allow}`,
    )
  }
}
