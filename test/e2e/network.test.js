import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import http from 'node:http'
import net from 'node:net'
import os from 'node:os'
import path from 'node:path'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { startServer } from '../../scripts/tomcats.js'
import { fromDebian } from '../support/debian.js'
import { LINES, servers } from '../support/java.js'
import { forward, freePort, listen, relay, serve } from '../support/network.js'
import { get, launch, NOWHERE, project, temporaryFolder, writeFiles } from '../support/project.js'
import { live, stage, tomcat } from '../support/releases.js'

const SITE = { 'index.html': 'here' }

const edit = (file, from, to) => fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(from, to))

describe('each failure has its own message', () => {
  test.each(LINES)('on Tomcat %s', async (line) => {
    const server = servers[line]
    const app = project(SITE, { server })
    await app.ok('deploy')
    const errorOf = async (...args) => (await app.json('deploy', ...args)).error
    expect(await errorOf('--username=visitor', '--password=no-role-here')).toMatchObject({
      code: 'forbidden',
      hint: expect.stringContaining('manager-script'),
    })
    expect(await errorOf('--username=nobody')).toMatchObject({ code: 'unauthorized' })
    expect(await errorOf(`--url=${server.origin}/elsewhere/text`)).toMatchObject({ code: 'no-manager' })
    expect(await errorOf(`--url=${server.origin.replace('http', 'https')}`)).toMatchObject({
      code: expect.stringMatching(/not-tls|connection-lost/),
    })
    expect((await app.json('stop', '--path=/manager')).error).toMatchObject({ code: 'manager-refused' })
  })

  test('a wrong password is sent once, and never shown', async () => {
    const watched = await relay(tomcat)
    const { code, output } = await project(SITE, {
      server: watched,
      username: 'stranger',
      password: 'wrong#pass word',
    }).run('deploy', '--verbose')
    expect([code, watched.requests.filter(({ headers }) => headers.authorization).length]).toEqual([3, 1])
    expect(output).not.toMatch(/wrong#|\n\s+at /)
  })

  test('no password, or an unset variable, stops before any request', async () => {
    const watched = await relay(tomcat)
    expect(await project(SITE, { url: watched.url }).json('deploy')).toMatchObject({
      code: 2,
      error: { code: 'no-password' },
    })
    const app = project(SITE, { server: watched, password: '${env.NOT_SET}' })
    expect(await app.json('deploy')).toMatchObject({ code: 2, error: { code: 'unset-value' } })
    expect(await app.json('deploy', '--password=x', '-Dsources=${nowhere}')).toMatchObject({
      code: 2,
      error: { code: 'unset-value' },
    })
    await app.ok('compile')
    expect(watched.requests).toEqual([])
  })

  test.each([
    ['connection-refused', undefined],
    ['timeout', () => {}],
    [
      'not-a-manager',
      (_, response) => response.writeHead(200, { 'content-type': 'text/html' }).end('<h1>Welcome - friend</h1>'),
    ],
    ['not-a-manager', (_, response) => response.end('OKAY')],
    ['not-a-manager', (_, response) => response.end(`OK - ${'x'.repeat(17 << 20)}`)],
    ['manager-refused', (_, response) => response.end('失败 - 没有')],
    ['bad-gateway', (_, response) => response.writeHead(502).end()],
  ])('%s, from a server that no Tomcat could play', async (code, handler) => {
    const url = handler ? await serve(handler) : NOWHERE
    expect(await project({}, { url, password: 'x-y-z', timeout: 1 }).json('list')).toMatchObject({
      code: 3,
      error: { code, hint: expect.any(String) },
    })
  })
})

test('replies in other languages parse, and cannot steer the terminal', async () => {
  const german = await relay(tomcat, (request) => void (request.headers['accept-language'] = 'de'))
  const app = project(SITE, { server: german })
  await app.ok('deploy')
  expect((await app.json('serverinfo')).servers[0].tomcat).toBe(tomcat.tomcat.version)
  expect((await app.json('stop', '--path=/manager')).error.code).toBe('manager-refused')
  const hostile = await serve((_, response) =>
    response.end('OK - Liste\n/a\x1b[2J\x9b :running : 2 : C:\\apps\\a##7.war\n'),
  )
  const list = project({}, { url: hostile, password: 'x' })
  expect((await list.ok('list')).stdout).toMatch(/^[ -~\n\ufffd]+$/)
  expect((await list.json('list')).servers[0].applications).toMatchObject([
    { version: '7', running: true, sessions: 2 },
  ])
})

test('questions are retried a bounded number of times, and orders never', async () => {
  let failing = /list/
  const flaky = await relay(tomcat, (request, response) => failing.test(request.url) && response.writeHead(503).end())
  const app = project(SITE, { server: flaky, 'server.helper': false })
  expect((await app.run('list')).code).toBe(3)
  expect(flaky.requests).toHaveLength(3)
  failing = /stop/
  await app.ok('deploy')
  expect((await app.run('stop')).code).toBe(3)
  expect(flaky.requests.filter(({ url }) => url.includes('/stop'))).toHaveLength(1)
  expect(flaky.requests.find(({ method }) => method === 'PUT').headers['content-length']).toBe(
    String(fs.statSync(app.war).size),
  )
})

test('credentials follow no redirect', async () => {
  const elsewhere = await relay(tomcat)
  const moved = await relay(
    tomcat,
    (request, response) => request.headers.authorization && response.writeHead(307, { location: elsewhere.url }).end(),
  )
  expect((await project({}, { server: moved }).json('list')).error).toMatchObject({
    code: 'redirected',
    message: expect.stringContaining(elsewhere.url),
  })
  expect(elsewhere.requests).toEqual([])
})

/** A proxy that wants credentials, and sends everything to one loopback server whatever host is asked for. */
async function proxyTo(origin) {
  const seen = []
  const isAllowed = (request) =>
    seen.push(`${request.method} ${request.url}`) &&
    request.headers['proxy-authorization'] === `Basic ${btoa('agent:p@ss')}`
  const proxy = http.createServer((request, response) =>
    isAllowed(request) ? forward(request, response, origin) : response.writeHead(407).end(),
  )
  proxy.on('connect', (request, socket) => {
    if (!isAllowed(request)) return socket.end('HTTP/1.1 407 No\r\n\r\n')
    const upstream = net.connect(new URL(origin).port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'))
    socket.pipe(upstream.on('error', () => {})).pipe(socket)
  })
  const address = await listen(proxy)
  return { seen, address, withCredentials: address.replace('//', '//agent:p%40ss@') }
}

test('HTTP_PROXY and NO_PROXY work, and plain HTTP beyond loopback gets a warning', async () => {
  const proxy = await proxyTo(tomcat.origin)
  const app = project(SITE, { server: tomcat })
  const report = await app.json('deploy', '--url=http://shop.example', '--health=/', {
    HTTP_PROXY: proxy.withCredentials,
  })
  expect(report).toMatchObject({ code: 0, warnings: [expect.stringContaining('unencrypted')] })
  expect(proxy.seen).toContain(`GET http://shop.example${app.path}/`)
  const refused = await app.run('list', { HTTP_PROXY: proxy.address.replace('//', '//agent:hush@') })
  expect([refused.code, refused.output.includes('407'), refused.output.includes('hush')]).toEqual([3, true, false])
  expect(await app.json('list', { HTTP_PROXY: NOWHERE, NO_PROXY: '127.0.0.1' })).toMatchObject({
    code: 0,
    warnings: [],
  })
})

describe.each(LINES)('TLS, Digest and non-ASCII passwords on Tomcat %s', (line) => {
  const keys = fs.mkdtempSync(path.join(os.tmpdir(), 'tcd-test-'))
  const PASSWORD = 'pä ß=#wörd'
  let server, secure, mutual

  beforeAll(async () => {
    const openssl = (words) => execFileSync('openssl', words.split(' '), { cwd: keys, stdio: 'pipe' })
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'
    openssl(`${request} -subj /CN=authority -keyout ca.key -out ca.pem`)
    for (const name of ['server', 'client'])
      openssl(
        `${request} -subj /CN=${name} -CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE -keyout ${name}.key -out ${name}.pem`,
      )
    openssl('pkcs12 -export -in client.pem -inkey client.key -passout pass:phrase -out client.p12')
    execFileSync('keytool', '-importcert -noprompt -file ca.pem -keystore trust.p12 -storepass changeit'.split(' '), {
      cwd: keys,
      stdio: 'pipe',
    })
    const ports = [await freePort(), await freePort()]
    ;[secure, mutual] = ports.map((port) => `https://127.0.0.1:${port}`)
    const connector = (
      port,
      verification,
    ) => `<Connector address="127.0.0.1" port="${port}" SSLEnabled="true" scheme="https" secure="true">
      <SSLHostConfig certificateVerification="${verification}" truststoreFile="${keys}/trust.p12" truststorePassword="changeit"><Certificate certificateFile="${keys}/server.pem" certificateKeyFile="${keys}/server.key"/></SSLHostConfig></Connector>`
    const configure = (base) => {
      edit(
        `${base}/conf/server.xml`,
        '<Engine',
        `${connector(ports[0], 'none')}${connector(ports[1], 'required')}<Engine`,
      )
      edit(`${base}/conf/tomcat-users.xml`, /password="\w+"/, `password="${PASSWORD}"`)
      for (const name of ['digest', 'utf8'])
        fs.cpSync(`${base}/webapps/manager`, `${base}/webapps/${name}`, { recursive: true })
      edit(`${base}/webapps/digest/WEB-INF/web.xml`, 'BASIC', 'DIGEST')
      edit(
        `${base}/webapps/utf8/META-INF/context.xml`,
        '/>',
        '><Valve className="org.apache.catalina.authenticator.BasicAuthenticator" charset="UTF-8"/></Context>',
      )
    }
    server = { ...(await startServer(line, { configure })), password: PASSWORD }
    await vi.waitUntil(async () => (await fetch(mutual).catch((error) => error.cause?.code)) !== 'ECONNREFUSED', 60_000)
  })
  afterAll(async () => {
    await server?.close()
    fs.rmSync(keys, { recursive: true })
  })

  test('certificates are verified, and client certificates are presented', async () => {
    const app = project(SITE, { server, url: secure })
    const trusted = `-Dtls.ca=${keys}/ca.pem`
    expect((await app.json('list')).error.code).toBe('untrusted-certificate')
    expect(await app.json('list', '--insecure')).toMatchObject({
      code: 0,
      warnings: [expect.stringContaining('insecure')],
    })
    await app.ok('deploy', trusted, '--health=/')
    expect((await app.json('list', trusted, `--url=${mutual}`)).error.hint).toContain('tls.cert')
    await app.ok('list', trusted, `--url=${mutual}`, `-Dtls.cert=${keys}/client.pem`, `-Dtls.key=${keys}/client.key`)
    const pkcs12 = [trusted, `--url=${mutual}`, `-Dtls.cert=${keys}/client.p12`]
    expect(await app.json('list', ...pkcs12)).toMatchObject({
      code: 2,
      error: { hint: expect.stringContaining('tls.passphrase') },
    })
    const proxy = await proxyTo(mutual)
    await app.ok('deploy', ...pkcs12, { TCD_TLS_PASSPHRASE: 'phrase', HTTPS_PROXY: proxy.withCredentials })
    expect(proxy.seen[0]).toMatch(/^CONNECT/)
  })

  test('the TLS commands answer by connector', async () => {
    const app = project({}, { server })
    const linesOf = async (command) =>
      Object.values((await app.json('manager', command)).servers[0].connectors)
        .flat()
        .join()
    expect(await linesOf('ssl-ciphers')).toContain('TLS_')
    expect(await linesOf('ssl-certs')).toContain('CN=server')
    expect(await linesOf('ssl-trusted-certs')).toContain('CN=authority')
    expect((await app.ok('manager', 'ssl-reload')).stdout).toContain('Reloaded')
  })

  test.each(['digest', 'utf8'])('a deploy authenticates to the %s Manager', async (name) => {
    const watched = await relay(server)
    const app = project(SITE, { server, url: `${watched.origin}/${name}/text`, path: `/é ${name}` })
    await app.ok('deploy')
    expect(await live(app)).toBe('here')
    expect(watched.requests.some(({ headers }) => headers.authorization?.startsWith('Basic'))).toBe(name === 'utf8')
  })
})

describe('behind nginx', () => {
  async function nginx(directives, upstream = tomcat.origin) {
    const [folder, port] = [temporaryFolder('nginx'), await freePort()]
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
      .map((kind) => `${kind}_temp_path ${folder}/${kind};`)
      .join(' ')
    writeFiles(folder, {
      conf: `daemon off; master_process off; pid ${folder}/pid; events {} http { access_log off; ${temporary} server { listen 127.0.0.1:${port}; location / { proxy_pass ${upstream}; ${directives} } } }`.replace(
        'daemon',
        process.getuid() === 0 ? 'user root; daemon' : 'daemon',
      ),
    })
    launch(await fromDebian('/usr/sbin/nginx'), ['-e', 'stderr', '-c', `${folder}/conf`])
    const origin = `http://127.0.0.1:${port}`
    await expect
      .poll(() =>
        get(origin).then(
          () => true,
          () => false,
        ),
      )
      .toBe(true)
    return { ...tomcat, origin, url: origin }
  }

  test.each([2, 60])('a 413 for %i MB names the proxy and its limit', async (megabytes) => {
    const app = project(
      { 'large.png': Buffer.alloc(megabytes << 20) },
      { server: await nginx('client_max_body_size 1m;') },
    )
    expect(await app.json('deploy')).toMatchObject({
      code: 3,
      error: {
        code: 'too-large',
        message: expect.stringContaining('nginx'),
        hint: expect.stringContaining('client_max_body_size'),
      },
    })
  })

  test('a 502 names the proxy', async () => {
    expect((await project({}, { server: await nginx('', NOWHERE) }).json('list')).error.message).toMatch(/nginx.*502/)
  })

  test('after a 504 during a slow start, tcd asks the server', async () => {
    const app = project({}, { server: await nginx('proxy_read_timeout 2s;') })
    await stage(app, 'one')
    await app.ok('deploy')
    await stage(app, 'slow', { start: 'slow' })
    expect((await app.ok('deploy')).stderr).toMatch(/nginx.*504/)
    await stage(app, 'dead', { start: 'slow-fail' })
    expect(await app.json('deploy')).toMatchObject({ code: 3, error: { code: 'did-not-start' } })
    expect(await live(app)).toBe('slow')
  })
})
