import path from 'node:path'
import { expect, test } from 'vitest'
import { expectWholePackageIn, freshClone, QUICK_NPM } from '../support/package.js'
import { launch, project, ROOT, writeFiles } from '../support/project.js'
import { tomcat } from '../support/releases.js'

async function npm(cwd, ...args) {
  const { code, output, stdout } = await launch('npm', args, { cwd, env: QUICK_NPM }).ended
  expect(code, output).toBe(0)
  return stdout
}

test('a fresh clone runs the demo, and its tarball deploys from an npm script', async () => {
  const clone = freshClone()
  expect(await npm(clone, 'run', 'demo')).toContain('Espresso: 2.40')
  const tarball = (await npm(clone, 'pack', '--silent')).trim()

  const app = project({ 'index.jsp': 'installed ${1 + 1}' }, { server: tomcat })
  writeFiles(app.dir, { 'package.json': JSON.stringify({ private: true, scripts: { deploy: 'tcd deploy' } }) })
  await npm(app.dir, 'install', '--save-dev', path.join(clone, tarball))
  await npm(app.dir, 'run', 'deploy')
  expect((await app.get('/')).body).toBe('installed 2')
  await expectWholePackageIn(app.dir)
})

test('Node starts tcd from the code that was compiled when tcd was built', async () => {
  const ask = "import('./bin/load.js').then(({ script }) => console.log(script.cachedDataRejected))"
  expect((await launch(process.execPath, ['-e', ask], { cwd: ROOT }).ended).stdout.trim()).toBe('false')
})
