// From a saved page to its new answer, with the server behind a link of 20 Mbit/s.
import { once } from 'node:events'
import fs from 'node:fs'
import net from 'node:net'
import path from 'node:path'
import { pipeline } from 'node:stream/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { remove } from '../lib/support/files.js'
import { formatBytes } from '../lib/support/text.js'
import { pageName } from './make-app.js'
import { expecting, Runs, SETTLE_MS, timed } from './measure.js'
import { ant, committed, projectIn, tcd } from './tools.js'

const BYTES_PER_MS = 20_000_000 / 8 / 1000

export async function link({ scratch, server, rounds }) {
  const runs = new Runs()
  const relay = await slowRelayTo(server)
  const dir = committed(
    projectIn(path.join(scratch, 'linked'), { ...server, url: `${relay.origin}/manager/text` }, 500),
  )
  const saveAndDeploy = async (name, contextPath, deploy) => {
    const mark = `${name} ${performance.now()}`
    fs.appendFileSync(path.join(dir, 'app', pageName(7)), mark)
    await sleep(SETTLE_MS)
    const before = relay.uploaded()
    const deployed = await deploy()
    const answered = await timed(async () => {
      const page = await (await fetch(`${relay.origin}${contextPath}/${pageName(7)}`)).text()
      if (!page.includes(mark)) throw new Error(`${contextPath} does not serve the edit:\n${page.slice(0, 2000)}`)
    })
    runs.add(name, { seconds: deployed.seconds + answered.seconds, bytes: relay.uploaded() - before })
  }
  await tcd(dir, 'deploy', `--url=${server.url}`)
  await ant(dir, server, `-Durl=${server.url}`, '-Dpath=/ant', 'deploy')

  for (const round of rounds()) {
    await saveAndDeploy('ant', '/ant', () => ant(dir, server, '-Dpath=/ant', 'deploy'))
    for (const folder of ['build', '.tcd']) remove(path.join(dir, folder))
    // As in a checkout of another commit, every entry has a new time.
    const time = `-Dwar.time=${1_700_000_000 + round * 60}`
    await saveAndDeploy('cold', '/bench', () => tcd(dir, 'deploy', time))
    await saveAndDeploy('warm', '/bench', () => tcd(dir, 'deploy', time))
    await saveAndDeploy('hot', '/bench', async () => expecting('no restart', await tcd(dir, 'deploy', '--hot', time)))
  }
  for (const name of ['ant', 'bench']) await tcd(dir, 'undeploy', `--path=/${name}`)
  relay.close()
  const sent = (name) => formatBytes(runs.median(name, 'bytes'))
  return [
    runs.faster('with no build folder and no history; Ant', 'cold', 'ant'),
    runs.faster('warm; Ant', 'warm', 'ant'),
    runs.faster('warm, with --hot; Ant', 'hot', 'ant'),
    ['bytes sent with no build folder, headers too; Ant', sent('cold'), sent('ant'), ''],
    ['bytes sent with --hot; Ant', sent('hot'), sent('ant'), ''],
  ]
}

/** All connections share the rate, in each direction. */
async function slowRelayTo({ origin }) {
  const [up, down] = [throttle(), throttle()]
  const relay = net.createServer({ noDelay: true, allowHalfOpen: true }, (client) => {
    const upstream = net.connect({ port: new URL(origin).port, host: '127.0.0.1', noDelay: true, allowHalfOpen: true })
    pipeline(client, up.pass, upstream).catch(() => {})
    pipeline(upstream, down.pass, client).catch(() => {})
  })
  await once(relay.listen(0, '127.0.0.1').unref(), 'listening')
  return { origin: `http://127.0.0.1:${relay.address().port}`, uploaded: up.total, close: () => relay.close() }
}

function throttle() {
  let [freeAt, total] = [0, 0]
  return {
    total: () => total,
    async *pass(pieces) {
      for await (const piece of pieces) {
        total += piece.length
        // A timer that fires late is made up for, so that the link keeps its rate.
        freeAt = Math.max(freeAt, performance.now() - 3) + piece.length / BYTES_PER_MS
        if (freeAt - performance.now() >= 1) await sleep(freeAt - performance.now())
        yield piece
      }
    },
  }
}
