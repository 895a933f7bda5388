import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { launch, project, ROOT, temporaryFolder, writeFiles } from '../support/project.js'
import { tomcat } from '../support/releases.js'
import { expectTraceToNameSources } from '../support/stack-trace.js'

/** The work tree as a repository of its own, with nothing installed or built. */
function freshClone() {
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

async function npm(cwd, ...args) {
  const { code, output, stdout } = await launch('npm', args, {
    cwd,
    env: { npm_config_prefer_offline: 'true', npm_config_audit: 'false' },
  }).ended
  expect(code, output).toBe(0)
  return stdout
}

async function expectToDeployFrom(source) {
  const app = project({ 'index.jsp': 'installed ${1 + 1}' }, { server: tomcat })
  writeFiles(app.dir, { 'package.json': JSON.stringify({ private: true, scripts: { deploy: 'tcd deploy' } }) })
  await npm(app.dir, 'install', '--save-dev', source)
  await npm(app.dir, 'run', 'deploy')
  expect((await app.get('/')).body).toBe('installed 2')
  await expectTraceToNameSources(app.file('node_modules/.bin/tcd'))
  expect(fs.readdirSync(app.file('node_modules/tcd')).filter((name) => name !== 'node_modules')).toEqual([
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

test('a fresh clone runs the demo, and its tarball deploys from an npm script', async () => {
  const clone = freshClone()
  expect(await npm(clone, 'run', 'demo')).toContain('Espresso: 2.40')
  const tarball = (await npm(clone, 'pack', '--silent')).trim()
  await expectToDeployFrom(path.join(clone, tarball))
})

test('installed from a git URL, tcd deploys from an npm script', () =>
  expectToDeployFrom(`git+${pathToFileURL(freshClone())}`))

test('Node starts tcd from the code that was compiled when tcd was built', async () => {
  const ask = "import('./bin/load.js').then(({ script }) => console.log(script.cachedDataRejected))"
  expect((await launch(process.execPath, ['-e', ask], { cwd: ROOT }).ended).stdout.trim()).toBe('false')
})
