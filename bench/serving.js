// What precompiled pages add to a start, and how long a command takes that only talks to the Manager.
import path from 'node:path'
import { Runs, timed } from './measure.js'
import { ant, committed, projectIn, tcd } from './tools.js'

export async function serving({ scratch, server, rounds }) {
  const runs = new Runs()
  const dir = committed(projectIn(path.join(scratch, 'served'), server, 500))
  const bare = projectIn(path.join(scratch, 'bare'), server, 500, 0)
  const manage = (command, name) =>
    fetch(`${server.url}/${command}?path=/${name}`, {
      headers: { authorization: `Basic ${btoa(`${server.username}:${server.password}`)}` },
    }).then((reply) => reply.text())
  const started = {
    bench: [dir],
    plain: [dir, '--no-precompile'],
    bare: [bare],
    'bare-plain': [bare, '--no-precompile'],
  }
  for (const [name, [project, ...flags]] of Object.entries(started))
    await tcd(project, 'deploy', `--path=/${name}`, ...flags)

  for (const turns = rounds(); !turns.next().done;) {
    for (const name of [1, 2, 3].flatMap(() => Object.keys(started))) {
      await manage('stop', name)
      runs.add(`start ${name}`, await timed(() => manage('start', name)))
    }
    runs.add('ant stop', await ant(dir, server, '-Dpath=/bare', 'stop'))
    await manage('start', 'bare')
    runs.add('stop', await tcd(dir, 'stop', '--path=/bare'))
  }
  for (const name of Object.keys(started)) await manage('undeploy', name)

  return [
    runs.share('the start of 500 pages; uncompiled', 'start bench', 'start plain'),
    runs.share('the same with no jars; uncompiled', 'start bare', 'start bare-plain'),
    runs.faster('stop; Ant', 'stop', 'ant stop'),
  ]
}
