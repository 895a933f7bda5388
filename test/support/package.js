import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { expect } from 'vitest'
import { ROOT, temporaryFolder } from './project.js'
import { expectTraceToNameSources } from './stack-trace.js'

export const QUICK_NPM = { npm_config_prefer_offline: 'true', npm_config_audit: 'false' }

/** The work tree as a repository of its own, with nothing installed or built. */
export function freshClone() {
  const clone = temporaryFolder('tcd')
  fs.cpSync(ROOT, clone, {
    recursive: true,
    filter: (file) =>
      !/^(node_modules|lib|dist|example.build|\.git|oclif\.manifest\.json)$/.test(path.relative(ROOT, file)),
  })
  for (const words of ['init -q', 'add -A', '-c user.name=test -c user.email=test@example.com commit -qm test'])
    execFileSync('git', words.split(' '), { cwd: clone })
  return clone
}

export async function expectWholePackageIn(dir) {
  await expectTraceToNameSources(path.join(dir, 'node_modules/.bin/tcd'))
  expect(fs.readdirSync(path.join(dir, 'node_modules/tcd')).filter((name) => name !== 'node_modules')).toEqual([
    'LICENSE',
    'README.md',
    'bin',
    'data',
    'deployer.properties.example',
    'dist',
    'docs',
    'jvm',
    'oclif.manifest.json',
    'package.json',
  ])
}
