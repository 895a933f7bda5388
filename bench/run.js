// npm run bench [-- ROUNDS]: tcd and its peers take turns on one application. docs/performance.md has the method.
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { remove, withTemporaryFolder, writeFile } from '../lib/support/files.js'
import { table } from '../lib/report/format.js'
import { findOnPath } from '../lib/toolchain/programs.js'
import { jdk, startServer } from '../scripts/tomcats.js'
import { makeApp, pageName } from './make-app.js'
import { startManagers } from './managers.js'
import { measure, median } from './measure.js'

const ROUNDS = Number(process.argv[2] ?? 5)
const here = (name) => path.join(import.meta.dirname, name)
if (!findOnPath('ant', process.env)) throw new Error('the benchmark needs Ant on the PATH')

const server = await startServer('10.1')
const env = { ...process.env, JAVA_HOME: jdk.home, no_proxy: '127.0.0.1' }
const tcd = (cwd, ...args) => measure([process.execPath, here('../bin/run.js'), ...args], { cwd, env })
const ant = (cwd, target) =>
  measure(['ant', '-q', '-f', here('ant.xml'), `-Dbasedir=${cwd}`, `-Dtomcat.home=${server.tomcat.home}`, target], {
    cwd,
    env,
  })
const maven = (cwd, ...args) =>
  measure(['mvn', '-B', '-q', ...args, `-Dcores=${os.availableParallelism()}`, 'compiler:compile', 'jspc:compile'], {
    cwd,
    env,
  })

async function projectIn(folder, pages, libraryMegabytes) {
  await makeApp(path.join(folder, 'app'), pages, libraryMegabytes)
  writeFile(
    path.join(folder, 'deployer.properties'),
    `webapp=app\npath=/bench\nurl=${server.url}\nusername=${server.username}\npassword=${server.password}\n`,
  )
  return folder
}

function expecting(text, run) {
  if (!run.output.includes(text)) throw new Error(`expected "${text}" in:\n${run.output}`)
  return run
}

async function compare(scratch, dir) {
  const runs = {}
  const add = (name, run) => (runs[name] ??= []).push(run)
  fs.copyFileSync(here('pom.xml'), path.join(dir, 'pom.xml'))
  await tcd(dir, 'deploy')
  const hasPeer = await maven(dir).then(
    () => true,
    (error) => void console.error(`jspc-maven-plugin does not run here: ${error.message}`),
  )
  for (let round = 1; round <= ROUNDS; round++) {
    console.error(`Round ${round} of ${ROUNDS}`)
    for (const output of ['build', 'ant-build', 'target']) remove(path.join(dir, output))
    add('ant', await ant(dir, 'compile'))
    add('clean', expecting('500 pages', await tcd(dir, 'compile')))
    fs.appendFileSync(path.join(dir, 'app', pageName((round * 97) % 500)), 'changed\n')
    add('page', expecting('Compiling 1 page', await tcd(dir, 'compile')))
    add('nothing', expecting('Up to date', await tcd(dir, 'compile')))
    const checkout = path.join(scratch, 'checkout')
    remove(checkout)
    for (const part of ['app', 'build', 'deployer.properties'])
      fs.cpSync(path.join(dir, part), path.join(checkout, part), { recursive: true })
    add('restored', expecting('Up to date', await tcd(checkout, 'compile')))
    if (hasPeer) add('maven', await maven(dir, '-o'))
    for (const [name, stop] of [
      ['ant stop', ant],
      ['stop', tcd],
    ]) {
      await tcd(dir, 'start')
      add(name, await stop(dir, 'stop'))
    }
  }
  return runs
}

async function atScale(scratch, dir) {
  const large = await projectIn(path.join(scratch, 'large'), 5000, 60)
  const pages = await tcd(large, 'compile')
  const heavy = await projectIn(path.join(scratch, 'heavy'), 1, 1024)
  const jars = await tcd(heavy, 'deploy', '--path=/heavy')
  const fleet = await startManagers(200, server.tomcat.version)
  const rollout = await tcd(dir, 'deploy', `--url=${fleet.url}`, '--batch=25%').finally(fleet.close)
  return { pages, jars, rollout }
}

try {
  await withTemporaryFolder(async (scratch) => {
    const dir = await projectIn(path.join(scratch, 'project'), 500, 60)
    const runs = await compare(scratch, dir)
    const { pages, jars, rollout } = await atScale(scratch, dir)
    const [seconds, megabytes] = [(name) => median(runs[name], 'seconds'), (name) => median(runs[name], 'megabytes')]
    const faster = (work, own, peer) => [
      work,
      `${seconds(own).toFixed(2)} s`,
      `${seconds(peer).toFixed(2)} s`,
      `${(seconds(peer) / seconds(own)).toFixed(1)}x as fast`,
    ]
    const smaller = (work, peer) => [
      work,
      `${megabytes('clean').toFixed()} MB`,
      `${megabytes(peer).toFixed()} MB`,
      `${(megabytes('clean') / megabytes(peer)).toFixed(2)} of it`,
    ]
    const rows = [
      faster('clean build, Ant', 'clean', 'ant'),
      faster('one page changed, Ant', 'page', 'ant'),
      faster('nothing changed, Ant', 'nothing', 'ant'),
      faster('restored CI cache, Ant', 'restored', 'ant'),
      faster('stop, Ant', 'stop', 'ant stop'),
      smaller('peak memory of a clean build, Ant', 'ant'),
      ...(runs.maven
        ? [
            faster('clean build, jspc-maven-plugin', 'clean', 'maven'),
            smaller('peak memory, jspc-maven-plugin', 'maven'),
          ]
        : []),
    ]
    console.log(
      [
        `${os.availableParallelism()} cores of ${os.cpus()[0].model}, Node ${process.versions.node}, JDK ${jdk.version}, Tomcat ${server.tomcat.version}; medians of ${ROUNDS} rounds\n`,
        ...table(['WORK, PEER', 'TCD', 'PEER', 'RATIO'], rows),
        `\n5,000 pages: ${pages.seconds.toFixed(1)} s, ${(pages.seconds / seconds('clean')).toFixed(1)}x the time of 500, in ${pages.megabytes.toFixed()} MB`,
        `Packing and uploading 1 GB of jars: ${jars.seconds.toFixed(1)} s, Node peaks at ${jars.ownMegabytes.toFixed()} MB`,
        `The 500-page WAR to 200 simulated Managers, batch=25%: ${rollout.seconds.toFixed(1)} s, in ${rollout.megabytes.toFixed()} MB`,
      ].join('\n'),
    )
  })
} finally {
  await server.close()
}
