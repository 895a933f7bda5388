// Installs and builds what is missing or out of date, so that any npm script works on a fresh clone.
import { execSync } from 'node:child_process'
import fs from 'node:fs'

process.chdir(`${import.meta.dirname}/..`)

const timeOf = (file) => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0
const sources = ['package.json', 'src', ...fs.readdirSync('src', { recursive: true }).map((name) => `src/${name}`)]

if (timeOf('node_modules/.package-lock.json') + 1000 < timeOf('package-lock.json'))
  execSync('npm ci --include=dev', { stdio: 'inherit' })
if (sources.some((file) => timeOf(file) > timeOf('oclif.manifest.json')))
  execSync('npm run -s build', { stdio: 'inherit' })
