import { describe } from 'vitest'
import { testHardened, testManaged, testPacked } from '../support/set-up-scenarios.js'

describe('on a Tomcat with few rights, StoreConfig and a pool', () => testManaged('10.1'))

describe('on a Tomcat that unpacks no WAR', () => testPacked('11.0'))

describe('on a hardened Tomcat', () => testHardened('9.0'))
