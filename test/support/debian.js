import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { remove } from '../../src/support/files.js'
import { withLock } from '../../src/support/lock.js'
import { ROOT } from './project.js'

const PACKAGES = ['nginx', 'tomcat10-common', 'tomcat10-examples', 'libtomcat10-java', 'libeclipse-jdt-core-java']
const UNPACKED = path.join(ROOT, 'node_modules/.cache/debian')

/** A file of Debian's packages: the installed one, or else one that is unpacked for the tests, which needs no root. */
export async function fromDebian(file) {
  if (fs.existsSync(file)) return file
  await withLock(`${UNPACKED}.lock`, 'another test', {}, unpackOnce)
  return path.join(UNPACKED, file)
}

function unpackOnce() {
  if (fs.existsSync(UNPACKED)) return
  const cwd = `${UNPACKED}.part`
  remove(cwd)
  fs.mkdirSync(path.join(cwd, 'lists/partial'), { recursive: true })
  const apt = ['-qq', '-o', `Dir::State::lists=${cwd}/lists`, '-o', `Dir::Cache=${cwd}`]
  execFileSync('apt-get', [...apt, 'update'], { stdio: 'pipe' })
  execFileSync('apt-get', [...apt, 'download', ...PACKAGES], { cwd, stdio: 'pipe' })
  for (const name of fs.readdirSync(cwd).filter((each) => each.endsWith('.deb')))
    execFileSync('dpkg-deb', ['--extract', name, 'root'], { cwd })
  fs.renameSync(path.join(cwd, 'root'), UNPACKED)
  remove(cwd)
}
