/** Properties files and pages mix names with text for people. The tool is shown only the names. */

const HIDDEN = 'java\0x'

const COMMENT = /^[ \t]*[#!].*/gm
const VALUE = /^([ \t]*(?:\\.|[^\s=:\\])*[ \t]*[=:]?)((?:\\\r?\n|.)*)/gm
/** A sentence has a plain word beside another word, or a character that no class name has. */
const SENTENCE = /(^|\s)[a-z]+[ \t]+[^\s,\\]|[^\s,\\][ \t]+[a-z]+[.!?]?(\s|$)|[\x80-\xff]|\\u/i
const EXPRESSION = /[$#]\{[^}]*\}/g

/** Each is sought on its own, so that a misreading by one cannot hide code from another. */
const CODE_OF_PAGE = [
  /<%[^]*?%>/g,
  /<[\w.-]+:(scriptlet|expression|declaration)\b[^]*?<\/[\w.-]+:\1/g,
  EXPRESSION,
  /[$#]\{(?:"[^"]*"|'[^']*'|\{[^{}]*\}|[^"'{}])*\}/g,
  // This matches an action or a custom tag, with its body if that is a single name.
  /<[\w.-]+:(?:"[^"]*"|'[^']*'|[^"'>])*>(?:\s*[\w.$/]+\s*<\/[\w.-]+:)?/g,
  // This matches a name in an attribute, even where an expression's quotes mislead the pattern above.
  /\b(?:class|type|import|extends|beanName)\s*=\s*["'][^"'<>]*["']/g,
]
/** In such a document, actions look like any other element. */
const HAS_NO_PREFIX = /xmlns\s*=\s*["']http:\/\/java\.sun\.com\/JSP\/Page/

const hide = (text: string): string => text.replaceAll('javax', HIDDEN)

export const showProse = (text: string): string => text.replaceAll(HIDDEN, 'javax')

export const hideMessages = (properties: string): string =>
  properties
    .replace(COMMENT, hide)
    .replace(VALUE, (entry, key: string, value: string) =>
      SENTENCE.test(value.trim()) ? key + hide(value).replace(EXPRESSION, showProse) : entry,
    )

export function hideTemplateText(page: string): string {
  if (HAS_NO_PREFIX.test(page)) return page
  const isCode = new Uint8Array(page.length)
  for (const pattern of CODE_OF_PAGE)
    for (const { 0: code, index } of page.matchAll(pattern)) isCode.fill(1, index, index + code.length)
  return page.replace(/javax/g, (word, index: number) => (isCode[index] ? word : HIDDEN))
}
