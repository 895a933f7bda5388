// Writes the references that follow the code. A test fails when one is out of date; `npm run derive` renews them.
import fs from 'node:fs'
import path from 'node:path'
import { JASPER_OPTIONS, SETTINGS } from '../lib/settings/table.js'
import { ERRORS, EXIT } from '../lib/support/error-codes.js'
import { compareText } from '../lib/support/text.js'

const root = path.dirname(import.meta.dirname)
const GROUPS = {
  application: 'Application',
  build: 'Build',
  toolchain: 'Toolchain',
  server: 'Server',
  release: 'Releases',
}

const code = (text) => (text ? `\`${text}\`` : '')
const table = (headings, rows) =>
  [headings, headings.map(() => '---'), ...rows]
    .map((row) => `| ${row.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n')
const settingsOf = (group) => Object.entries(SETTINGS).filter(([, setting]) => setting.group === group)

function example() {
  const entry = ([key, setting]) => `# ${setting.about}\n#${key}=${setting.default || setting.example}\n`
  const sections = Object.entries(GROUPS).map(
    ([group, title]) => `## ${title}\n\n${settingsOf(group).map(entry).join('\n')}`,
  )
  const jasper =
    '## Jasper\n\n# Any option that the server\'s conf/web.xml gives the servlet "jsp".\n#jasper.trimSpaces=true\n'
  return [
    '# Copy this file to deployer.properties, and uncomment what you need. Each line shows the default, or an example\n# where there is none. docs/settings.md has the rules.\n',
    ...sections,
    jasper,
  ].join('\n')
}

function settings() {
  const rows = (group) =>
    settingsOf(group).map(([key, setting]) => [
      code(key),
      code(setting.default),
      setting.about + (setting.example ? ` Example: ${code(setting.example)}` : ''),
    ])
  const sections = Object.entries(GROUPS).map(
    ([group, title]) => `### ${title}\n\n${table(['Setting', 'Default', 'Meaning'], rows(group))}`,
  )
  return [
    ...sections,
    `### Jasper\n\n\`jasper.NAME\` tells tcd of an option that the server's \`conf/web.xml\` gives Jasper. Where the two differ, [the server compiles the pages](build-a-war.md#when-the-server-compiles). An init-param of the application's own \`jsp\` servlet wins. These change what a page compiles to: ${JASPER_OPTIONS.map(code).join(', ')}.`,
  ].join('\n\n')
}

function commands() {
  const all = Object.values(JSON.parse(fs.readFileSync(path.join(root, 'oclif.manifest.json'), 'utf8')).commands).sort(
    (a, b) => a.id.includes(':') - b.id.includes(':') || compareText(a.id, b.id),
  )
  const flagsOf = (command) => Object.values(command.flags)
  const isGlobal = (flag) => flag.helpGroup === 'GLOBAL'
  const usage = (flag) =>
    `${flag.char ? `-${flag.char}, ` : ''}--${flag.allowNo ? '[no-]' : ''}${flag.name}${flag.helpValue ? ` ${flag.helpValue}` : ''}`
  const name = (command) =>
    [`tcd ${command.id.replace(':', ' ')}`, ...Object.keys(command.args).map((arg) => `[${arg.toUpperCase()}]`)].join(
      ' ',
    )
  const flags = [...new Map(all.flatMap(flagsOf).map((flag) => [flag.name + flag.summary, flag])).values()].sort(
    (a, b) => compareText(a.name, b.name),
  )
  const meaning = (flag) => [
    code(usage(flag)),
    flag.summary + (flag.default === undefined ? '' : ` Default: ${flag.default}.`),
  ]
  return [
    table(
      ['Command', 'What it does', 'Flags'],
      all.map((command) => [
        code(name(command)),
        command.summary,
        flagsOf(command)
          .filter((flag) => !isGlobal(flag))
          .map((flag) => code(`--${flag.name}`))
          .join(' '),
      ]),
    ),
    `Every command takes these:\n\n${table(['Flag', 'Meaning'], flags.filter(isGlobal).map(meaning))}`,
    `The others:\n\n${table(['Flag', 'Meaning'], flags.filter((flag) => !isGlobal(flag)).map(meaning))}`,
  ].join('\n\n')
}

function errors() {
  const rows = Object.entries(ERRORS).map(([name, [kind, meaning]]) => [code(name), `${EXIT[kind]}`, meaning])
  return table(['Code', 'Exit code', 'Meaning'], rows)
}

const between = (file, text) =>
  fs
    .readFileSync(path.join(root, file), 'utf8')
    .replace(/(<!-- generated -->\n)[^]*(<!-- end of generated -->)/, (_, start, end) => `${start}\n${text}\n\n${end}`)

/** Each file with the content that it should have. */
export const references = () => ({
  'deployer.properties.example': example(),
  'docs/settings.md': between('docs/settings.md', settings()),
  'docs/commands.md': between('docs/commands.md', commands()),
  'docs/errors.md': between('docs/errors.md', errors()),
})

if (process.argv[1] === import.meta.filename) {
  for (const [file, content] of Object.entries(references())) fs.writeFileSync(path.join(root, file), content)
}
