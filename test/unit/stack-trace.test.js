import { test } from 'vitest'
import { BIN } from '../support/project.js'
import { expectTraceToNameSources } from '../support/stack-trace.js'

test('a stack trace under --verbose names the TypeScript file and line', () => expectTraceToNameSources(BIN))
