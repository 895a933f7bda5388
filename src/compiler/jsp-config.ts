import { escapeXml } from '../support/text.js'
import { select } from '../formats/xml-elements.js'
import { withDefaults } from '../webapp/descriptor.js'
import type { Element } from '../formats/xml.js'

/** Gives the part of a descriptor that Jasper reads, without the placeholders that only the server can fill. */
export function jspConfigOf(root: Element): string {
  const write = ({ name, text, children }: Element): string =>
    `<${name}>${escapeXml(withDefaults(text))}${children.map(write).join('')}</${name}>`
  const parts = [...select(root, 'taglib'), ...select(root, 'jsp-config').flatMap(({ children }) => children)]
  return parts.map(write).join('')
}
