// Boils the schemas and DTDs in Tomcat's servlet-api.jar down to one rule for each element.
import path from 'node:path'
import { withZip } from '../lib/formats/zip.js'
import { readXml } from '../lib/webapp/descriptor.js'

const FILE_NAMES = { 'web-app': 'web-app', 'web-fragment': 'web-fragment', taglib: 'web-jsptaglibrary' }
const local = (name) => name?.replace(/.*:/, '')

/** `{ root: { version: { element: rule } } }`, where each version lists only what differs from the one before. */
export function deriveGrammars(tomcat) {
  const files = withZip(path.join(tomcat.home, 'lib/servlet-api.jar'), (jar) =>
    Object.fromEntries(
      jar.entries
        .filter(({ name }) => /\.(xsd|dtd)$/.test(name))
        .map((entry) => [path.basename(entry.name), jar.read(entry)]),
    ),
  )
  const grammarsOf = (root) => {
    let before = {}
    const names = Object.keys(files)
      .filter((name) => name.startsWith(`${FILE_NAMES[root]}_`))
      .sort()
    return names.map((name) => {
      const rules = name.endsWith('.dtd') ? rulesOfDtd(files[name]) : rulesOfSchema(name, files, root)
      const keys = [...new Set([...Object.keys(before), ...Object.keys(rules)])].sort()
      const changes = keys.filter((key) => before[key] !== rules[key]).map((key) => [key, rules[key] ?? ''])
      before = rules
      return [/(\d)_(\d)/.exec(name).slice(1).join('.'), Object.fromEntries(changes)]
    })
  }
  return Object.fromEntries(Object.keys(FILE_NAMES).map((root) => [root, Object.fromEntries(grammarsOf(root))]))
}

function rulesOfDtd(bytes) {
  const declarations = bytes
    .toString()
    .replace(/<!--[^]*?-->/g, '')
    .matchAll(/<!ELEMENT\s+(\S+)\s+([^>]+)>/g)
  return Object.fromEntries(
    [...declarations]
      .filter(([, , model]) => !/PCDATA|EMPTY/.test(model))
      .map(([, name, model]) => [name, model.replace(/\s/g, '')]),
  )
}

function rulesOfSchema(fileName, files, rootName) {
  const named = new Map()
  const include = (name) => {
    for (const part of readXml(name, files[name]).root.children) {
      if (local(part.name) === 'include') include(path.basename(part.attributes.schemaLocation))
      else named.set(`${local(part.name).replace(/\w+Type/, 'type')} ${part.attributes.name}`, part)
    }
  }
  include(fileName)
  const parts = (node, kinds) => node.children.filter(({ name }) => kinds.test(local(name)))
  const typeOf = (node) => named.get(`type ${local(node.attributes.type ?? node.attributes.base)}`)

  const modelOf = (particle, onElement) => {
    const { name, ref, minOccurs = '1', maxOccurs = '1' } = particle.attributes
    const kind = local(particle.name)
    const [once, often] = minOccurs === '0' ? ['?', '*'] : ['', '+']
    const repeat = maxOccurs === '1' ? once : often
    if (kind === 'element') {
      onElement(particle)
      return name + repeat
    }
    const inner = parts(ref ? named.get(`group ${local(ref)}`) : particle, /^(element|group|sequence|choice)$/).map(
      (part) => modelOf(part, onElement),
    )
    return `(${inner.join(kind === 'choice' ? '|' : ',')})${repeat}`
  }
  const valueRuleOf = (node) => {
    const base = local(node.attributes.type ?? node.attributes.base ?? node.attributes.memberTypes) ?? ''
    const values = parts(node, /^enumeration$/).map(({ attributes }) => attributes.value)
    if (values.length > 0) return `=${values.join('|')}`
    if (/^boolean$/.test(base)) return '=true|false|1|0'
    if (/^(long|integer|nonNegativeInteger|positiveInteger)$/.test(base)) return '#integer'
    const inner = typeOf(node) ?? parts(node, /^(simpleContent|restriction|extension)$/)[0]
    return inner ? valueRuleOf(inner) : ''
  }

  const byPath = new Map()
  const visit = (element, parent) => {
    const { name } = element.attributes
    if (byPath.has(`${parent}/${name}`)) return
    byPath.set(`${parent}/${name}`, '')
    const type = typeOf(element) ?? parts(element, /^complexType$/)[0]
    const [content] = type ? parts(type, /^(group|sequence|choice)$/) : []
    byPath.set(`${parent}/${name}`, content ? modelOf(content, (inner) => visit(inner, name)) : valueRuleOf(element))
  }
  visit(named.get(`element ${rootName}`), '')

  // The parent is named only where an element's rule depends on it.
  const rulesNamed = (name) => new Set([...byPath].filter(([key]) => key.endsWith(`/${name}`)).map(([, rule]) => rule))
  return Object.fromEntries(
    [...byPath]
      .filter(([, rule]) => rule)
      .map(([key, rule]) => [rulesNamed(key.split('/')[1]).size > 1 ? key : key.split('/')[1], rule]),
  )
}
