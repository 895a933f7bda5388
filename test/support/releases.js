import fs from 'node:fs'
import { javac, listenerSource, servers, under, zipOf } from './java.js'
import { get } from './project.js'

const compiled = {}

/** Starts as its file /start says: at once, slowly, or not at all. The checks cannot know. */
const STARTER = listenerSource(
  'Starter',
  `String how = new java.util.Scanner(event.getServletContext().getResourceAsStream("/start")).next();
   try { if (how.startsWith("slow")) Thread.sleep(4000); } catch (InterruptedException e) { }
   if (how.endsWith("fail")) throw new IllegalStateException("no database");`,
)

/** Makes the project's application a release that answers its name, and that starts and is healthy or not. */
export async function stage(app, name, { start = 'ok', healthy = true, line = '10.1' } = {}) {
  compiled[line] ??= await javac(line, { 'demo/Starter.java': STARTER })
  fs.rmSync(app.file('web'), { recursive: true, force: true })
  app.write({
    'index.html': name,
    start,
    ...(healthy && { ping: 'pong' }),
    ...under('WEB-INF/classes/', compiled[line]),
  })
}

export const live = async (app, origin) => (await app.get('/', origin)).body

export async function writeWar(file, files) {
  fs.writeFileSync(file, await zipOf(files))
  return file
}

/** Keeps asking for a page, four requests at a time, until `stop` gives the count of each answer. */
export function traffic(address) {
  const answers = {}
  const deadline = Date.now() + 120_000
  let stopped = false
  const lanes = Array.from({ length: 4 }, async () => {
    while (!stopped && Date.now() < deadline) {
      const answer = await get(address).then(
        ({ status, body }) => (status === 200 ? body : `HTTP ${status}`),
        (error) => error.message,
      )
      answers[answer] = (answers[answer] ?? 0) + 1
      await new Promise((resolve) => setTimeout(resolve, 5))
    }
  })
  return {
    async stop() {
      stopped = true
      await Promise.all(lanes)
      return answers
    },
  }
}

export const tomcat = servers['10.1']
