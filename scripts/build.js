// Compiles src/ to lib/ for the scripts, and bundles it into dist/, which runs and ships. With oclif's manifest, a run
// loads only its own command.
import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import { fileURLToPath } from 'node:url'
import { Plugin, settings } from '@oclif/core'
import { bundle } from './bundle.js'

const root = fileURLToPath(new URL('..', import.meta.url))
process.chdir(root)
for (const output of ['lib', 'dist', 'oclif.manifest.json']) fs.rmSync(output, { recursive: true, force: true })
execFileSync(process.execPath, [fileURLToPath(import.meta.resolve('typescript/bin/tsc'))], { stdio: 'inherit' })
await bundle()

settings.enableAutoTranspile = false
const plugin = new Plugin({
  root,
  type: 'core',
  ignoreManifest: true,
  errorOnManifestCreate: true,
  respectNoCacheDefault: true,
})
await plugin.load()
fs.writeFileSync('oclif.manifest.json', JSON.stringify(plugin.manifest))
execFileSync(process.execPath, ['scripts/train.js'], { stdio: ['ignore', 'ignore', 'inherit'] })
