import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { expectWholePackageIn, freshClone, QUICK_NPM } from '../support/package.js'
import { get, launch, NOWHERE, ROOT, temporaryFolder } from '../support/project.js'
import { tomcat } from '../support/releases.js'

const NAME = 'readme-shop'
const firstScreen = fs.readFileSync(path.join(ROOT, 'README.md'), 'utf8').split('\n## ')[0]
const linesOfBlock = (language) => new RegExp(`\`\`\`${language}\n([^]*?)\n\`\`\``).exec(firstScreen)[1].split('\n')

/** Ids, sizes and versions differ from one run to the next. */
const withoutFigures = (text) => text.replace(/\b[\da-f]{12}\b|\d[\d.]*/g, 'N')

/** The example application, as a Maven project with some libraries. */
function mavenProject() {
  const dir = temporaryFolder(NAME)
  fs.cpSync(path.join(ROOT, 'example/src'), path.join(dir, 'src'), { recursive: true })
  fs.copyFileSync(path.join(ROOT, 'bench/spring-mvc/pom.xml'), path.join(dir, 'pom.xml'))
  return dir
}

test("the README's first commands work in the order written, and print what it shows", async () => {
  const cwd = mavenProject()
  const placeholders = {
    'file:///path/to/tcd': pathToFileURL(freshClone()).href,
    'http://localhost:8080': tomcat.origin,
    '--username deployer': `--username ${tomcat.username}`,
    'CHOOSE-ONE': tomcat.password,
    '/shop': `/${NAME}`,
  }
  const fillIn = (text) =>
    text.replace(new RegExp(Object.keys(placeholders).join('|'), 'g'), (key) => placeholders[key])
  const run = async (command) => {
    const env = { ...QUICK_NPM, TCD_TOMCAT_MIRROR: NOWHERE }
    const { code, output } = await launch('sh', ['-c', `exec 2>&1; ${fillIn(command)}`], { cwd, env }).ended
    expect(code, `${command}\n${output}`).toBe(0)
    return output.trim()
  }
  const frontPage = async () => (await get(`${tomcat.origin}/${NAME}/`)).body

  const commands = linesOfBlock('sh')
  // Without this address, tcd would turn to whatever listens on port 8080.
  expect(commands.join('\n')).toContain('init --url http://localhost:8080')
  for (const command of commands) await run(command)
  expect(await frontPage()).toContain('Espresso: 2.40')
  await expectWholePackageIn(cwd)

  fs.appendFileSync(path.join(cwd, 'src/main/webapp/index.jsp'), 'edited')
  const [prompt, ...shown] = linesOfBlock('console')
  expect(withoutFigures(await run(prompt.slice('$ '.length)))).toBe(withoutFigures(fillIn(shown.join('\n'))))
  expect(await frontPage()).toContain('edited')
})
