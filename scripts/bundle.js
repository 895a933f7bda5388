// Node takes longer to find and load hundreds of small modules than most commands take to run, so they are bundled.
import fs from 'node:fs'
import path from 'node:path'
import { build } from 'esbuild'

/** Bundles lib/ and its packages into dist/. What a command imports late stays a chunk of its own. */
export async function bundle() {
  const { metafile } = await build({
    entryPoints: ['lib/cli/main.js', 'lib/cli/help.js', 'lib/commands/**/*.js'],
    outdir: 'dist',
    // As deep as lib/support/files.js, which finds the package's root from its own place.
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    minifyWhitespace: true,
    lineLimit: 200,
    external: ['typescript'],
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'\nconst require = requireFrom(import.meta.url);",
    },
    metafile: true,
    logLevel: 'warning',
  })
  fs.writeFileSync('dist/LICENSES.txt', licencesOf(Object.keys(metafile.inputs)))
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
