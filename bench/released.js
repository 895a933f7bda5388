// This tcd beside the last released one, to see that nothing has become slower.
import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { remove, writeFile } from '../lib/support/files.js'
import { pageName } from './make-app.js'
import { expecting, Runs, SETTLE_MS } from './measure.js'
import { committed, here, projectIn, settingsFor, tcd, tcdAt } from './tools.js'

const LAST_RELEASE = 'fe688aa'

export async function released({ scratch, server, rounds }) {
  const runs = new Runs()
  const tools = Object.entries({ own: tcd, old: tcdAt(builtIn(path.join(scratch, 'released'))) }).map(([name, run]) => {
    const tiny = path.join(scratch, `tiny-${name}`)
    writeFile(path.join(tiny, 'deployer.properties'), settingsFor(server, 'app'))
    const deploy = (dir) => run(dir, 'deploy', `--path=/${path.basename(dir)}`)
    return { name, run, deploy, tiny, large: committed(projectIn(path.join(scratch, `large-${name}`), server, 500)) }
  })
  const edit = (dir) => fs.appendFileSync(path.join(dir, 'app', pageName(7)), 'changed\n')
  const deployTiny = ({ deploy, tiny }) => {
    writeFile(path.join(tiny, 'app/index.html'), String(performance.now()))
    return deploy(tiny)
  }
  for (const tool of tools) await tool.deploy(tool.large).then(() => deployTiny(tool))

  for (const round of rounds()) {
    for (const tool of round % 2 ? tools : tools.toReversed()) {
      const { name, run, deploy, large } = tool
      // Each context path has its own build cache.
      const compile = () => run(large, 'compile', `--path=/${path.basename(large)}`)
      remove(path.join(large, 'build'))
      runs.add(`clean ${name}`, await compile())
      edit(large)
      runs.add(`page ${name}`, expecting('Compiling 1 page', await compile()))
      for (let time = 0; time < 3; time++) runs.add(`nothing ${name}`, await compile())
      edit(large)
      runs.add(`deploy ${name}`, expecting('Compiling 1 page', await deploy(large)))
      await sleep(SETTLE_MS)
      for (let time = 0; time < 3; time++) runs.add(`tiny ${name}`, await deployTiny(tool))
    }
  }
  for (const { run, large, tiny } of tools)
    for (const dir of [large, tiny]) await run(dir, 'undeploy', `--path=/${path.basename(dir)}`)
  const works = {
    clean: '500 pages, clean',
    page: '500 pages, one changed',
    nothing: 'nothing changed',
    deploy: 'a deploy of one changed page of 500, on loopback',
    tiny: 'a deploy of one static file, on loopback',
  }
  return Object.entries(works).map(([key, work]) =>
    runs.share(`${work}; tcd ${LAST_RELEASE}`, `${key} own`, `${key} old`),
  )
}

function builtIn(folder) {
  execFileSync('git', ['clone', '-q', '--no-checkout', here('..'), folder])
  execFileSync('git', ['checkout', '-q', LAST_RELEASE], { cwd: folder })
  execFileSync('npm', ['ci', '--include=dev'], { cwd: folder, stdio: 'ignore' })
  return folder
}
