import path from 'node:path'
import { assemble } from '../assembly/assemble.js'
import type { Fingerprints } from '../assembly/fingerprints.js'
import { readInputs } from '../assembly/inputs.js'
import { judge } from '../assembly/verdict.js'
import type { Entry } from '../formats/zip-writer.js'
import { usesTool } from '../project/model/tools.js'
import type { ApplicationSource } from '../project/built-application.js'
import type { Run } from '../settings/run.js'
import { remove } from '../support/files.js'
import type { Tomcat } from '../toolchain/tomcat.js'
import type { DevServer } from './server.js'

/** Gives the function that checks and assembles the application, and has the server serve it if it has changed. */
export function updaterFor(
  server: DevServer,
  run: Run & { tomcat?: Tomcat; work: string; fingerprints: Fingerprints },
): (application: ApplicationSource) => Promise<void> {
  const scratch = path.join(run.work, 'scratch')
  let servedKey: string | undefined
  return async ({ settings, locate, warnings }) => {
    const inputs = await readInputs(settings, run.fingerprints)
    if (inputs.key === servedKey) return
    servedKey = undefined
    const entries: Entry[] = []
    const consume = async (all: AsyncIterable<Entry>): Promise<void> => {
      for await (const entry of all) entries.push(entry)
    }
    remove(scratch)
    const { findings, toolchain } = await assemble({ ...run, settings, inputs, scratch, consume })
    // Without a build tool the warnings date from the start, so they are shown once.
    const shown = server.address && !usesTool(run.settings) ? [] : warnings
    judge([...shown, ...findings], inputs.tree, settings, run.events, locate)
    await server.serve(entries, toolchain.tomcat)
    servedKey = inputs.key
  }
}
