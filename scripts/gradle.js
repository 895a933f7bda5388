// Gradle for the tests: Debian's old one, and a current one. Run as a program, it installs the latter ahead of them.
import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { findOnPath } from '../lib/toolchain/programs.js'

const PREFIX = path.resolve(import.meta.dirname, '../node_modules/.cache/gradle')

export const oldGradle = '/usr/bin/gradle'

function install() {
  const program = path.join(PREFIX, 'bin/gradle')
  if (fs.existsSync(program)) return program
  if (!findOnPath('micromamba', process.env)) throw new Error('The tests need a current gradle or micromamba on PATH.')
  // Its one dependency is a JDK, which the tests have.
  execFileSync('micromamba', ['create', '-qy', '-p', PREFIX, '-c', 'conda-forge', '--no-deps', 'gradle=9.3.1'])
  return program
}

const onPath = findOnPath('gradle', process.env)
const isCurrent = onPath && !fs.realpathSync(onPath).startsWith('/usr/share/gradle/')

export const gradle = isCurrent ? onPath : install()

/** The current Gradle as a zip file, which a wrapper can install with no network. */
export function distribution() {
  const home = path.resolve(fs.realpathSync(gradle), '../..')
  const zip = `${PREFIX}-${path.basename(home)}.zip`
  if (fs.existsSync(zip)) return zip
  execFileSync('jar', ['c0Mf', `${zip}.new`, '-C', path.dirname(home), path.basename(home)])
  fs.renameSync(`${zip}.new`, zip)
  return zip
}
