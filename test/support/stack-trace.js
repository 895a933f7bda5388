import fs from 'node:fs'
import path from 'node:path'
import { expect } from 'vitest'
import { launch, NOWHERE, ROOT, temporaryFolder, writeFiles } from './project.js'

const FAULT = "require('node:fs').writeFileSync = () => { throw new TypeError('planted') }"

/** Plants a fault below `tcd init`, and holds the lines that its trace names to the sources. */
export async function expectTraceToNameSources(bin) {
  const cwd = writeFiles(temporaryFolder(), { 'web/WEB-INF/web.xml': '<web-app/>', 'fault.cjs': FAULT })
  const init = (...flags) =>
    launch(process.execPath, ['--require=./fault.cjs', bin, 'init', `--url=${NOWHERE}`, ...flags], { cwd }).ended
  expect(await init()).toMatchObject({ code: 2, stderr: expect.not.stringContaining('    at ') })

  const { code, stderr } = await init('--verbose')
  const lines = Array.from(
    stderr.matchAll(/ \(?(src\/\S+\.ts):(\d+):\d+/g),
    ([, file, line]) => fs.readFileSync(path.join(ROOT, file), 'utf8').split('\n')[line - 1],
  )
  expect(stderr).toContain('TypeError: planted')
  expect(stderr).not.toContain('dist/tcd.js')
  expect(code).toBe(2)
  expect(lines.slice(0, 3)).toEqual(
    ['fs.writeFileSync(', 'await init(', 'await this.execute('].map((call) => expect.stringContaining(call)),
  )
}
