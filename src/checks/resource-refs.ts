import { select, textOf } from '../formats/xml-elements.js'
import type { Element, XmlFile } from '../formats/xml.js'
import { finding, type Findings } from '../support/finding.js'
import { didYouMean } from '../support/text.js'
import { hasPlaceholder, placeOf } from '../webapp/descriptor.js'

export function* checkResourceRefs(roots: Element[], context: XmlFile | undefined): Findings {
  const bound = ['Resource', 'ResourceLink']
    .flatMap((name) => select(context?.root, name))
    .map(({ attributes }) => attributes.name ?? '')
  for (const reference of select(roots, 'resource-ref').filter((each) => !textOf(each, 'lookup-name'))) {
    for (const name of select(reference, 'res-ref-name')) {
      if (bound.includes(name.text.replace(/^java:comp\/env\//, '')) || [name.text, ...bound].some(hasPlaceholder))
        continue
      const hint = didYouMean(
        name.text,
        bound,
        'add a <Resource> or <ResourceLink> to META-INF/context.xml; if the server declares it, set ignore=unbound-resource',
      )
      yield finding('unbound-resource', placeOf(name), `no Resource is named "${name.text}"`, hint)
    }
  }
}
