// An ESLint rule that holds imports to one direction, between folders and between files. Types and import() count too.
import fs from 'node:fs'
import path from 'node:path'
import ts from 'typescript'

/** Each file of the project that `text` imports, with the place of its name in the text. */
const importsIn = (file, text) =>
  ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName, pos }) => ({ target: path.join(file, '..', fileName.replace(/\.js$/, '.ts')), offset: pos }))

/** The imports among the files below `folder`, as pairs of paths. */
function edgesBelow(folder) {
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'))
  return names
    .map((name) => path.join(folder, name))
    .flatMap((file) => importsIn(file, fs.readFileSync(file, 'utf8')).map(({ target }) => [file, target]))
}

/** The shortest circle that an import of `to` by `from` closes. */
function circleThrough(from, to, edges) {
  const ways = new Map([[to, [from, to]]])
  for (const [reached, way] of ways) {
    for (const [importer, target] of edges) {
      if (importer === reached && !ways.has(target)) ways.set(target, [...way, target])
    }
  }
  return ways.get(from)
}

function circleOfFolders(file, target, edges) {
  const [from, to] = [path.dirname(file), path.dirname(target)]
  const folderEdges = edges.map((edge) => edge.map((each) => path.dirname(each)))
  return from === to ? undefined : circleThrough(from, to, folderEdges)
}

export default {
  meta: {
    type: 'problem',
    schema: [{ type: 'object', required: ['root', 'order'] }],
    messages: {
      unlisted: 'Give the folder {{folder}} its place in the order in eslint.config.js.',
      upward: '{{folder}} may not import from {{other}}, which is above it in the order in eslint.config.js.',
      circle: 'This import closes a circle: {{circle}}.',
    },
  },
  create(context) {
    const [{ root, order }] = context.options
    const { filename: file, sourceCode } = context
    const topFolderOf = (each) => path.relative(root, each).split(path.sep)[0]
    const folder = topFolderOf(file)
    const report = (offset, messageId, data) =>
      context.report({ loc: sourceCode.getLocFromIndex(offset), messageId, data })
    return {
      Program() {
        if (!order.includes(folder)) return report(0, 'unlisted', { folder })
        // The order rules out any circle that leaves a top folder.
        const edges = edgesBelow(path.join(root, folder))
        for (const { target, offset } of importsIn(file, sourceCode.text)) {
          const other = topFolderOf(target)
          if (order.indexOf(other) > order.indexOf(folder)) report(offset, 'upward', { folder, other })
          const circle = circleThrough(file, target, edges) ?? circleOfFolders(file, target, edges)
          if (circle) report(offset, 'circle', { circle: circle.map((each) => path.relative(root, each)).join(' → ') })
        }
      },
    }
  },
}
