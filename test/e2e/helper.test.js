import { afterAll, beforeAll, describe } from 'vitest'
import { testKeeping, testSending, testSteppingAside } from '../support/helper-scenarios.js'
import { servers } from '../support/java.js'
import { startLivedIn } from '../support/witness.js'

describe('on Tomcat 9', () => testKeeping(() => servers['9.0']))

describe('on Tomcat 11', () => testSending(() => servers['11.0']))

describe('on a Tomcat of its own', () => {
  let server
  beforeAll(async () => (server = await startLivedIn('10.1')))
  afterAll(() => server?.close())
  testSteppingAside(() => server)
})
