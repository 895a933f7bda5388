import { expect, test } from 'vitest'
import { readVm } from '../../../src/manager/vm.js'
import { TcdError } from '../../../src/support/errors.js'

const FIRST = 'tcd.witness/tcd.witness,localhost,blog/id=1:java.lang.Boolean'
const SECOND = 'tcd.witness/tcd.witness,localhost,shop/id=2:java.lang.Boolean'

// No real Tomcat can be made to change a report at the very moment of the listing.
const earlyNine = (listings) => ({
  async call({ command }) {
    if (command === 'vminfo') throw new TcdError('http-error', 'HTTP 500')
    return { ok: true, message: 'Listed', lines: listings.shift() }
  },
})

test.each([
  'FAIL - Encountered exception [java.util.ConcurrentModificationException]',
  'ECHEC - L’exception [java.util.ConcurrentModificationException] a été rencontrée',
])('a listing of reports that breaks off with "%s" is asked for again', async (verdict) => {
  const vm = await readVm(earlyNine([[verdict], [FIRST, verdict], [FIRST, SECOND]]))
  expect([...vm.properties]).toEqual([
    ['tcd.witness/localhost/blog', 'id=1'],
    ['tcd.witness/localhost/shop', 'id=2'],
  ])
})
