// States of a server, for decisions that need no server.
const report = (id, startedAt) => ({ id, startedAt, state: 'running', checksum: '1', deadServlets: [], failures: [] })

export const OLD = report('old', '2026-01-01T00:00:00Z')
export const NEW = report('new', '2026-01-02T00:00:00Z')

export const version = (witness, more) => ({
  path: '/shop',
  version: '',
  running: true,
  docBase: 'shop',
  witness,
  ...more,
})

export const stateOf = (...versions) => ({ versions })

export const failure = (text) => ({ message: 'Exception starting', exceptions: [{ text, frames: [], own: [] }] })

export const expectedOf = (more) => ({
  path: '/shop',
  version: '',
  identity: { id: 'new', witness: 'jakarta', checksum: '1' },
  before: stateOf(version(OLD)),
  tomcat: '10.1.59',
  ...more,
})
