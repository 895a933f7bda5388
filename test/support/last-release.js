import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import { launch, ROOT } from './project.js'

/** The last release that had no helper. */
const COMMIT = 'fe688aa'
const FOLDER = `${ROOT}/node_modules/.cache/tcd-${COMMIT}`

/** Runs that release, which is built from this repository's history, in a project. */
export function runLastRelease(app, ...args) {
  if (!fs.existsSync(`${FOLDER}/oclif.manifest.json`)) {
    fs.mkdirSync(FOLDER, { recursive: true })
    const archive = execFileSync('git', ['archive', COMMIT], { cwd: ROOT, maxBuffer: Infinity })
    execFileSync('tar', ['-x'], { cwd: FOLDER, input: archive })
    execFileSync('npm', ['ci', '--include=dev'], { cwd: FOLDER, stdio: 'pipe' })
  }
  return launch(process.execPath, [`${FOLDER}/bin/run.js`, ...args], { cwd: app.dir }).ended
}
