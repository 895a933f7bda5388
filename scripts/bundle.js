// Node takes longer to find and compile hundreds of small modules than most commands take to run, so they are bundled.
import fs from 'node:fs'
import path from 'node:path'
import { build } from 'esbuild'

const BUNDLE = 'dist/tcd.js'

/**
 * The script is read as Latin-1, which is faster, and esbuild would leave other letters in regular expressions.
 * They are escaped before it reads them, so that the source map stays true.
 */
const asciiOnly = {
  name: 'ascii-only',
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.[cm]?[jt]s$/ }, ({ path: file }) => ({
      contents: fs.readFileSync(file, 'utf8').replace(/[^\0-\x7f]/g, escapeLetter),
      loader: 'default',
    })),
}

const escapeLetter = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`

/** Bundles src/ and its packages into one script, which bin/load.js runs. A module is still evaluated on first use. */
export async function bundle() {
  const commands = fs.readdirSync('lib/commands', { recursive: true }).filter((name) => name.endsWith('.js'))
  const modules = [
    'cli/main.js',
    'cli/help.js',
    ...commands.map((name) => `commands/${name.replaceAll(path.sep, '/')}`).sort(),
  ]
  const { metafile } = await build({
    stdin: {
      contents: `module.exports = { ${modules.map((name) => `'${name}': () => import('./src/${name}')`)} }`,
      resolveDir: '.',
    },
    outfile: BUNDLE,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    banner: { js: "'use strict';" },
    minifyWhitespace: true,
    lineLimit: 200,
    sourcemap: 'external',
    sourcesContent: false,
    external: ['typescript'],
    define: { 'import.meta.url': 'moduleUrl' },
    plugins: [asciiOnly],
    metafile: true,
    logLevel: 'warning',
  })
  // A script from V8's cache cannot use import() itself. The new name is as long, which keeps the source map true.
  write(BUNDLE, fs.readFileSync(BUNDLE, 'utf8').replace(/\bawait import\(/g, 'await loadJs('))
  // oclif loads each command, and the help, from a file of its own.
  for (const name of modules.slice(1)) {
    const loader = path.posix.relative(path.posix.dirname(`dist/${name}`), 'bin/load.js')
    write(`dist/${name}`, `import { load } from '${loader}'\nexport default (await load('${name}')).default\n`)
  }
  write('dist/LICENSES.txt', licencesOf(Object.keys(metafile.inputs)))
}

function write(file, text) {
  fs.mkdirSync(path.dirname(file), { recursive: true })
  fs.writeFileSync(file, text)
}

function licencesOf(inputs) {
  const packages = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []))
  const notices = [...packages].sort().map((folder) => {
    const { name, version, license } = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'))
    const files = fs.readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file))
    const texts = files.map((file) => fs.readFileSync(path.join(folder, file), 'utf8').trim())
    return [`${name} ${version} (${license})`, ...texts].join('\n\n')
  })
  return `${notices.join(`\n\n${'-'.repeat(80)}\n\n`)}\n`
}
