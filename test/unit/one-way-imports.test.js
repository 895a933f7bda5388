import { Linter } from 'eslint'
import ts from 'typescript-eslint'
import { expect, test } from 'vitest'
import rule from '../../scripts/one-way-imports.js'
import { temporaryFolder, writeFiles } from '../support/project.js'

/** What the rule says of the first of `files`. */
function lint(files) {
  const root = writeFiles(temporaryFolder(), files)
  const [[name, text]] = Object.entries(files)
  const config = {
    files: ['**/*.ts'],
    languageOptions: { parser: ts.parser },
    plugins: { tcd: { rules: { rule } } },
    rules: { 'tcd/rule': ['error', { root, order: ['low', 'high'] }] },
  }
  const messages = new Linter({ cwd: root }).verify(text, config, `${root}/${name}`)
  return messages.map(({ line, message }) => `${line}: ${message.replaceAll('\\', '/')}`)
}

test.each([
  "import { x } from 'FILE'",
  "import 'FILE'",
  "import type { X } from 'FILE'",
  "export * from 'FILE'",
  "export type { X } from 'FILE'",
  "const load = () => import('FILE')",
  "type X = import('FILE').X",
])('%s closes a circle of files, and one of folders', (form) => {
  const importOf = (file) => `\n${form.replace('FILE', file)}`
  expect(
    lint({ 'low/a.ts': importOf('./b.js'), 'low/b.ts': importOf('./c.js'), 'low/c.ts': importOf('./a.js') }),
  ).toEqual(['2: This import closes a circle: low/a.ts → low/b.ts → low/c.ts → low/a.ts.'])
  expect(lint({ 'low/a.ts': importOf('./in/b.js'), 'low/in/b.ts': '', 'low/in/c.ts': importOf('../d.js') })).toEqual([
    '2: This import closes a circle: low → low/in → low.',
  ])
  expect(lint({ 'low/a.ts': importOf('../high/b.js') })).toEqual([
    expect.stringContaining('2: low may not import from high'),
  ])
})

test('imports that run one way pass, and so does a comment', () => {
  expect(
    lint({
      'high/a.ts': "import 'node:fs'\nimport './b.js'\nimport './c.js'\nimport '../low/d.js'",
      'high/b.ts': "import './c.js'",
      'high/c.ts': "// import './a.js'",
    }),
  ).toEqual([])
})

test('a new folder must be given its place', () => {
  expect(lint({ 'new/a.ts': '' })).toEqual([expect.stringContaining('Give the folder new its place')])
})
