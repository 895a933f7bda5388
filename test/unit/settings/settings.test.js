import path from 'node:path'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { parseContextPath } from '../../../src/settings/context-path.js'
import { settingsIn, temporaryFolder, writeFiles } from '../../support/project.js'

const from = (properties, given, env, more) =>
  settingsIn(writeFiles(temporaryFolder(), { 'deployer.properties': properties }), given, env, more)

test("the defaults are Ant's, with no password", () => {
  const settings = from('')
  expect([settings.get('webapp'), settings.get('build')]).toEqual([
    path.join(settings.basedir, 'myapp'),
    path.join(settings.basedir, 'build'),
  ])
  expect([settings.get('path').path, settings.get('url'), settings.get('password')]).toEqual([
    '/myapp',
    [{ url: 'http://localhost:8080/manager/text' }],
    undefined,
  ])
})

test('the highest source wins', () => {
  const sources = ['flag', 'variable', 'dotenv', 'extra', 'environment', 'base']
  for (const [index, winner] of sources.entries()) {
    const has = (name, value) => (sources.indexOf(name) >= index ? value : '')
    const files = {
      '.env': has('dotenv', 'TCD_USERNAME=dotenv'),
      'x.properties': has('extra', 'username=extra'),
      'deployer.prod.properties': has('environment', 'username=environment'),
      'deployer.properties': 'username=base',
    }
    const settings = settingsIn(
      writeFiles(temporaryFolder(), files),
      has('flag', { username: 'flag' }),
      { ...has('variable', { TCD_USERNAME: 'variable' }) },
      { environmentName: 'prod', propertyFiles: ['x.properties'] },
    )
    expect(settings.get('username')).toBe(winner)
  }
})

test('values expand as in Ant, and only a value that is used can fail', () => {
  const settings = from(
    'name=shop\npath=/${name}\nwebapp=${basedir}/${env.DIR}\nusername=a$$b$c\nurl=${env.NONE}\nhealth=${health}',
    { name: 'till' },
    { DIR: 'site' },
  )
  expect([settings.get('path').path, settings.get('webapp'), settings.get('username')]).toEqual([
    '/till',
    path.join(settings.basedir, 'site'),
    'a$b$c',
  ])
  expect(() => settings.get('url')).toThrow('url (deployer.properties:5) uses ${env.NONE}, which is not set')
  expect(() => settings.get('health')).toThrow('circle')
})

test('a password from a variable is taken as it is, and prints as stars', () => {
  const password = from('', {}, { TCD_PASSWORD: ' a$$${b} ' }).get('password')
  expect([password.reveal(), `${password}`, JSON.stringify(password)]).toEqual([' a$$${b} ', '********', '"********"'])
  expect(() => from('password=ab${cd}ef').get('password')).toThrow(/^(?!.*cd)/)
})

describe('files as people save them', () => {
  const text = '# note\npassword = se#cr=et é \npath: /café  \nurl http://host:8080/manager/html/ \t\n'
  const utf16 = (content) => Buffer.from(content, 'utf16le')
  test.each([
    ['UTF-8', text],
    ['UTF-8 with a mark', `\ufeff${text.slice(7)}`],
    ['UTF-16', utf16(`\ufeff${text}`)],
    ['UTF-16, big-endian', utf16(`\ufeff${text}`).swap16()],
    ['UTF-16 with no mark', utf16(text)],
    ['Latin-1', Buffer.from(text, 'latin1')],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['escapes and continuations', text.replaceAll('é', '\\u00e9').replace('cr=', 'cr\\\r\n   =')],
  ])('%s', (_, content) => {
    const settings = from(content)
    expect([settings.get('password').reveal(), settings.get('path').path, settings.get('url')[0].url]).toEqual([
      'se#cr=et é ',
      '/café',
      'http://host:8080/manager/text',
    ])
  })

  test.each(['', '/', '/manager', '/manager/', '/manager/html', '/manager/text/', '/manager/html/list?x=1'])(
    'a Manager address that ends in "%s"',
    (ending) => {
      expect(from(`url=https://host${ending}`).get('url')).toEqual([{ url: 'https://host/manager/text' }])
    },
  )

  test.each(['C:\\new\\app', 'src\\main\\webapp', '..\\site', 'C:\\users\\me'])(
    'webapp=%s gets a word on backslashes',
    (value) => {
      expect(() => from(`webapp=${value}`).get('webapp')).toThrow('backslash')
      expect(() => from(`root=${value}\nwebapp=\${root}/web`).get('webapp')).toThrow('backslash')
    },
  )

  test('doubled backslashes are separators', () => {
    expect(from('webapp=src\\\\main\\\\w\\u00e9b').get('webapp')).toMatch(/src.main.wéb$/)
  })

  test("a key close to a known one gets a warning; the user's own are fine", () => {
    const { warnings } = from(
      'pasword=x\nURL=x\ntomcat.verison=9\njasper.trimspaces=true\nptah=/x\nteam=a\nbuild.dir=b\nurl2=c\napp.name=d\nport=1\nhost=h\nurls=e\nhealth=${urls}',
    )
    expect(warnings.map((warning) => /mean "(.*)"/.exec(warning)[1])).toEqual([
      'password',
      'url',
      'tomcat.version',
      'jasper.trimSpaces',
      'path',
    ])
  })

  test('quotes, and a code page that is not Latin-1, get a warning', () => {
    expect(from('password="hush"').warnings).toEqual([expect.stringMatching(/^the quotes round password(?!.*hush)/)])
    expect(from(Buffer.from('username=\xb6\xa9\xb5\xa5', 'latin1')).warnings).toEqual([
      expect.stringContaining('UTF-8'),
    ])
    expect(from(Buffer.from('username=Größe', 'latin1')).warnings).toEqual([])
  })

  test('.env gets a warning where dotenv would cut a value', () => {
    const folder = writeFiles(temporaryFolder(), { '.env': 'TCD_PASSWORD=se#cret\nA="b#c"\nD=e # note' })
    expect(settingsIn(folder).warnings).toEqual([expect.stringContaining('TCD_PASSWORD')])
  })
})

test('a context path is refused, or is stable and stays inside its folder', () => {
  const piece = fc.oneof(
    fc.constantFrom('/', '/', '.', '..', '#', 'ROOT', ' ', '\\', '%'),
    fc.string({ unit: 'grapheme', maxLength: 3 }),
  )
  let accepted = 0
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 6 }), (pieces) => {
      let parsed
      try {
        parsed = parseContextPath(pieces.join(''))
      } catch (error) {
        expect(error.constructor).toBe(Error)
        return
      }
      accepted++
      expect(parseContextPath(parsed.path)).toEqual(parsed)
      expect(path.posix.join('/out', ...parsed.baseName.split('#'))).toBe(
        `/out${parsed.path === '/' ? '/ROOT' : parsed.path}`,
      )
    }),
  )
  expect(accepted).toBeGreaterThan(50)
})
